//! Rhai typed by hand: each input sees the variables, functions and imports of those before it.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rhai::{AST, Dynamic, LexError, Map, ParseError, ParseErrorType, Scope};

use super::setup::ScriptEngine;
use super::{errors, imports};
use crate::error::{Result, SourceText};
use crate::formats::SourcePlace;
use crate::script::api::{ApiReference, FunctionArities};
use crate::script::checks;
use crate::script::language::{compile_script, is_in_name};
use crate::script::sources::{FileReader, SourceFile, SourceLoader};
use crate::search::Solution;
use crate::shop::Schedule;

const NAME: &str = "repl";

pub struct ReplSession {
    engine: ScriptEngine,
    scope: Scope<'static>,
    functions: AST,
    imported: BTreeMap<String, FunctionArities>,
    /// All that was typed, so that an error can point into a function from long ago.
    transcript: String,
    /// Those of the imports.
    sources: Vec<SourceText>,
}

impl ReplSession {
    /// `print` gets each line that the inputs print, at once.
    pub fn new(mut engine: ScriptEngine, print: fn(&str)) -> Self {
        engine.rhai.on_print(print).on_debug(move |line, _, _| print(line));
        let mut scope = Scope::new();
        scope.push("run", engine.run.clone());
        let (functions, imported) = (AST::empty(), BTreeMap::new());
        Self { engine, scope, functions, imported, transcript: String::new(), sources: Vec::new() }
    }

    pub fn reference(&self) -> &ApiReference {
        &self.engine.reference
    }

    /// Set it to cut the present input short.
    pub fn interrupt(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.engine.run.context().budget.interrupt.requested)
    }

    /// Whether more lines could make `input` whole.
    pub fn is_unfinished(&self, input: &str) -> bool {
        let beyond = format!("{input}\n ");
        self.engine.rhai.compile_with_scope(&self.scope, beyond).is_err_and(|error| match error {
            ParseError(raised, _)
                if *raised == ParseErrorType::BadInput(LexError::UnterminatedString) =>
            {
                input.matches('`').count() % 2 == 1
            }
            ParseError(_, at) => at.line().is_none_or(|line| line > input.split('\n').count()),
        })
    }

    /// Counts the lines of an input that is not Rhai, so that later ones keep their numbers.
    pub fn skip(&mut self, input: &str) {
        self.transcript.extend([input, "\n"]);
    }

    /// `read` gives the text of a file that is imported.
    pub fn evaluate(&mut self, input: &str, read: FileReader) -> Result<Dynamic> {
        let (start, lines_before) = (self.transcript.len(), self.transcript.matches('\n').count());
        self.skip(input);
        let source = SourceText::new(NAME, self.transcript.as_str());
        let whole = SourcePlace::new(&source, start..start + input.len());
        if ["+ ", "- "].iter().any(|sign| input.trim_start().starts_with(sign)) {
            let error =
                whole.error("the previous line was complete, so this line does not continue it");
            return Err(error.help("end that line with the operator, or open a parenthesis"));
        }

        let text = format!("{}{input}", "\n".repeat(lines_before));
        let tree = compile_script(&self.engine.rhai, &self.scope, &text);
        let tree = tree.map_err(|error| errors::in_script(&error, &source))?;
        self.import(&tree, read)?;
        let program = self.functions.merge(&tree);
        let own = FunctionArities::defined_in(&program, true);
        checks::calls(&tree, &source, self.reference(), &own, &self.imported)?;
        self.functions = program.clone_functions_only();
        self.run(&program, source, &whole)
    }

    /// Each import reads its file afresh, so that it can be tried again after an edit.
    fn import(&mut self, tree: &AST, read: FileReader) -> Result<()> {
        let script_file =
            SourceFile { path: NAME.into(), built_in: false, text: self.transcript.clone() };
        let found = imports::resolve(
            &mut self.engine,
            &mut SourceLoader::open(read),
            tree,
            &[&script_file],
        )?;
        imports::install(&mut self.engine, &found.imports);
        self.imported.extend(found.offered);
        self.sources.splice(..0, found.sources);
        Ok(())
    }

    fn run(&mut self, program: &AST, source: SourceText, whole: &SourcePlace) -> Result<Dynamic> {
        let interrupt = self.interrupt();
        interrupt.store(false, Ordering::Relaxed);
        let sources = [&[source], &self.sources[..]].concat();
        let result = self.engine.run_from_top(program, &mut self.scope, &sources, whole);
        match (interrupt.swap(false, Ordering::Relaxed), result) {
            (true, _) | (_, Ok(None)) => Err(whole.error("interrupted")),
            (_, result) => result.map(Option::unwrap_or_default),
        }
    }

    /// A solution's schedule, unless it breaks a pin.
    pub fn schedule(&self, solution: &Solution) -> Option<Schedule> {
        let problem = &self.engine.run.context().problem;
        (solution.measures.infeasibility == 0).then(|| solution.schedule(problem))
    }

    /// A value as the script's `to_debug` gives it.
    pub fn describe(&self, value: &Dynamic) -> String {
        self.engine.watchdog.begin_call();
        let text = self.engine.rhai.eval_fn_call("to_debug", None, (value.clone(),));
        text.unwrap_or_else(|_| value.to_string())
    }

    /// The names that may come after `text`. That of a function ends in `(`.
    pub fn names_after(&mut self, text: &str) -> Vec<String> {
        let is_after_dot = text.ends_with('.') && !text.ends_with("..");
        let receiver = text.strip_suffix('.').and_then(|before| self.value_at_end(before));
        let (reference, own) =
            (self.reference(), FunctionArities::defined_in(&self.functions, true));
        let natives = || Vec::from_iter(reference.functions.names().chain(own.names()));
        let keys = receiver.as_ref().and_then(Dynamic::read_lock::<Map>);
        let (values, functions) = match (&receiver, text.strip_suffix("::")) {
            (Some(value), _) => {
                let mut properties = reference.properties(value.type_id());
                properties.extend(keys.iter().flat_map(|map| map.keys().map(|key| key.as_str())));
                (properties, reference.methods(value.type_id()))
            }
            (_, Some(before)) => {
                let module = before.rsplit(|c| !is_in_name(c)).next();
                let functions = module.and_then(|module| self.imported.get(module));
                (vec![], functions.into_iter().flat_map(FunctionArities::names).collect())
            }
            _ if is_after_dot => (reference.all_properties(), natives()),
            _ => (self.scope.iter_raw().map(|(name, ..)| name).collect(), natives()),
        };
        let functions = functions.into_iter().map(|name| format!("{name}("));
        values.into_iter().map(String::from).chain(functions).collect()
    }

    /// The value of the variable and its properties that `text` ends in. No function is called.
    fn value_at_end(&mut self, text: &str) -> Option<Dynamic> {
        let path = text.rsplit(|c| !is_in_name(c) && c != '.').next()?.rsplit("..").next()?;
        self.engine.watchdog.begin_call();
        self.engine.rhai.eval_expression_with_scope(&mut self.scope, path).ok()
    }
}
