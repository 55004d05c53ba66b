//! Rhai's errors, reworded, each at its place in its file.

use rhai::{Dynamic, EvalAltResult, Map, ParseError, ParseErrorType, Position};

use crate::error::{Error, SourceText};
use crate::formats::SourcePlace;
use crate::script::api::ApiReference;
use crate::script::checks::{unknown_property, with_usages};
use crate::script::expression::RunVariables;
use crate::script::language::{
    MAX_CALL_DEPTH, in_lower_case, is_name, names_in, place_at, syntax_error, too_large,
    unknown_variable,
};
use crate::text::closest;

/// Why a script does not compile.
pub fn in_script(ParseError(raised, at): &ParseError, source: &SourceText) -> Error {
    let place = place_at(source, *at);
    let error = place.mark(syntax_error(raised));
    let ParseErrorType::VariableUndefined(name) = &**raised else { return error };
    let names_before = || names_in(place.before()).filter(|other| other != name);
    let is_parameter = || {
        let params = source.text.split("fn ").find(|function| function.starts_with("params"));
        params.is_some_and(|params| params.contains(&format!(" {name}:")))
    };
    if name == "pi" {
        error.help("in a script, write `PI()`")
    } else if is_parameter() {
        error.help(format!("did you mean `p.{name}`?"))
    } else if RunVariables::named(name).is_some() {
        error.help(format!("did you mean `run.{name}`?"))
    } else if let Some(meant) = closest(name, names_before()).filter(|_| name.len() > 2) {
        error.help(format!("did you mean `{meant}`?"))
    } else {
        error
    }
}

/// Unwraps the calls around a fault. `sources` are a script and all that it imports, and `entry`
/// is the place to blame when Rhai names none.
pub fn innermost(
    mut raised: EvalAltResult,
    sources: &[SourceText],
    entry: &SourcePlace,
) -> (EvalAltResult, SourcePlace) {
    let (mut source, mut place) = (&sources[0], entry.clone());
    loop {
        if !raised.position().is_none() {
            place = place_at(source, raised.position());
        }
        let EvalAltResult::ErrorInFunctionCall(_, file, inner, _) = raised else {
            return (raised, place);
        };
        source = sources.iter().find(|source| source.name == file).unwrap_or(source);
        raised = *inner;
    }
}

/// The error for a fault that was met at `place`.
pub fn explain(mut raised: EvalAltResult, place: &SourcePlace, reference: &ApiReference) -> Error {
    raised.set_position(Position::NONE);
    place.claim(match raised {
        EvalAltResult::ErrorRuntime(value, _) | EvalAltResult::ErrorTerminated(value, _)
            if value.is::<Error>() =>
        {
            value.cast()
        }
        EvalAltResult::ErrorRuntime(value, _) => {
            Error::input(format!("the script reports an error: {value}"))
        }
        EvalAltResult::ErrorVariableNotFound(name, _) => unknown_variable(&name),
        EvalAltResult::ErrorPropertyNotFound(name, _) => missing_key(&name, place),
        EvalAltResult::ErrorDotExpr(message, _) => bad_property(&message, reference),
        EvalAltResult::ErrorFunctionNotFound(signature, _)
            if let Some(error) = change_of_nothing(&signature, place) =>
        {
            error
        }
        EvalAltResult::ErrorFunctionNotFound(signature, _) => {
            let name = signature.split(' ').next().unwrap_or_default();
            let error = format!(
                "no function takes these arguments: {}",
                with_script_type_names(&signature)
            );
            let error = with_usages(Error::input(error), name, reference);
            matrix_hint(&signature).into_iter().fold(error, Error::help)
        }
        EvalAltResult::ErrorIndexingType(of, _) if of.starts_with("Matrix") => {
            Error::input("a matrix cannot be indexed with `[…]`")
                .help("read it with `at`, `pick` or `slice`, and change cells with `select`")
        }
        EvalAltResult::ErrorFor(_) => Error::input("`for` needs an array or a range")
            .help("a swarm needs no loop: an equation on its matrices moves every particle"),
        EvalAltResult::ErrorMismatchDataType(expected, found, _)
            if expected == "i64" && found == "f64" =>
        {
            Error::input("expected a whole number, found a float").help("use `floor` or `round`")
        }
        EvalAltResult::ErrorMismatchDataType(expected, found, _) if found.ends_with("Matrix") => {
            Error::input(format!("expected {expected}, found a matrix")).help(
                "choose cell by cell with `select(mask, a, b)`, and join masks with `&` or `|`",
            )
        }
        EvalAltResult::ErrorUnboundThis(_) => {
            Error::input("this function was called without a `this`")
                .help("call it as `this.name(…)`")
        }
        EvalAltResult::ErrorStackOverflow(_) => {
            Error::input(format!("calls are nested more than {MAX_CALL_DEPTH} deep"))
                .help("look for a function that calls itself without end")
        }
        EvalAltResult::ErrorDataTooLarge(..) => too_large(),
        EvalAltResult::ErrorDataRace(..) => {
            Error::input("a closure cannot use the variable that the method is called on").help(
                "split it in two: `let jobs = s.jobs; jobs.filter(|job| s.due(job) > 0)`, \
                       or write `dispatch(run, …)` for `run.dispatch(…)`",
            )
        }
        other => Error::input(in_lower_case(&other.to_string())),
    })
}

/// For `this.visits += 1`, Rhai makes the missing key and then cannot add to `()`.
fn change_of_nothing(signature: &str, place: &SourcePlace) -> Option<Error> {
    let (operator, _) = signature.split_once(" ((), ")?;
    place.onwards().strip_prefix(operator)?.strip_prefix('=')?;
    let target = place.before().rsplit([';', '{', '}', '\n']).next()?.trim();
    let cause = match target.rsplit_once('.').filter(|(_, key)| is_name(key)) {
        Some((holder, key)) => format!("`{holder}` has no `{key}`"),
        None => format!("`{target}` has no value"),
    };
    Some(Error::input(cause).help("give it a value first; a live edit does not run `start` again"))
}

/// What was probably meant by a call on a matrix that no function takes.
fn matrix_hint(signature: &str) -> Option<&'static str> {
    let (name, arguments) = signature.split_once(' ').filter(|_| signature.contains("Matrix"))?;
    Some(match name {
        "^" => "write `**` for a power",
        "len" => "its size is `rows` and `columns`",
        "+" if arguments == "(Matrix)" => "a `;` in the line above may have cut the equation short",
        _ if arguments.contains("Solution") => {
            "a solution is not a position; the swarm's best position is `global_best`"
        }
        _ => return None,
    })
}

/// Rhai does not say which keys the map has, but the script that filled it may well name them.
fn missing_key(name: &str, place: &SourcePlace) -> Error {
    let names = names_in(place.before()).chain(names_in(place.onwards()));
    let remedy = match closest(name, names.filter(|&other| other != name && name.len() > 2)) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("set it first, or test for it with `\"{name}\" in …`"),
    };
    Error::input(format!("unknown property `{name}`")).help(remedy)
}

/// Rhai's message quotes the property and its type, and then the type of an assigned value.
fn bad_property(message: &str, reference: &ApiReference) -> Error {
    let quoted = Vec::from_iter(message.split('\'').skip(1).step_by(2));
    let [name, owner, assigned @ ..] = &quoted[..] else {
        return Error::input(in_lower_case(message));
    };
    let Some(of) = reference.type_named(owner) else {
        let owner = with_script_type_names(owner);
        let error = Error::input(format!("a value of type `{owner}` has no property `{name}`"));
        let remedy = "`()` means no value; `run.best` is `()` until there is a solution";
        return if owner == "()" { error.help(remedy) } else { error };
    };
    unknown_property(name, of, reference).unwrap_or_else(|| {
        let mut usages = reference.usages(name);
        let may_be = usages.any(|(usage, _, entry)| usage.is_of(owner) && entry.assignable);
        Error::input(match assigned {
            [] => format!("`{name}` of `{owner}` cannot be read"),
            [value, ..] if may_be => {
                format!("`{name}` cannot be a `{}`", with_script_type_names(value))
            }
            _ => format!("`{name}` of `{owner}` cannot be assigned"),
        })
    })
}

/// The parameter whose value a block has refused at `place`, if that is what the error says.
pub fn refused_parameter(error: &Error, place: &SourcePlace, params: &Map) -> Option<String> {
    let (message, statement) = (error.to_string(), place.onwards().split(';').next());
    let is_refused = |value: &Dynamic| match value.is_string() {
        true => message.ends_with(&format!("`{value}`")),
        false => message.ends_with(&format!(" not {value}")),
    };
    let used =
        statement.unwrap_or_default().split('.').skip(1).filter_map(|rest| names_in(rest).next());
    let refused = used.filter(|&name| params.get(name).is_some_and(is_refused));
    refused.min_by_key(|&name| !message.contains(name)).map(String::from)
}

/// Rhai names some types as Rust does.
fn with_script_type_names(text: &str) -> String {
    (text.replace("&str | ImmutableString | String", "string"))
        .replace("i64", "integer")
        .replace("f64", "float")
}
