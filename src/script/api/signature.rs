//! The parts of a usage, such as `run.swarm(size, options: map) -> Swarm`.

use crate::script::language::is_name;

/// A function, a method or a property. Operators and indexers have no parts.
#[derive(Debug, PartialEq, Eq)]
pub struct Signature<'a> {
    /// Named after its type.
    pub receiver: Option<&'a str>,
    pub name: &'a str,
    /// Names and types. A property has none, and not an empty list.
    pub arguments: Option<Vec<(&'a str, &'a str)>>,
    pub returns: Option<&'a str>,
}

impl<'a> Signature<'a> {
    pub fn parse(usage: &'a str) -> Option<Self> {
        let (call, returns) = split(usage, " -> ");
        let (path, arguments) = split(call, "(");
        let (receiver, name) = path.split_once('.').map_or((None, path), |(a, b)| (Some(a), b));
        let arguments = match arguments {
            Some(list) => Some(Vec::from_iter(
                (list.strip_suffix(')')?.split(", ").filter(|argument| !argument.is_empty()))
                    .map(|argument| argument.split_once(": ").unwrap_or((argument, "number"))),
            )),
            None => None,
        };
        let mut names = receiver.into_iter().chain([name]);
        let is_whole = names.all(is_name)
            && arguments.iter().flatten().all(|(name, _)| is_name(name))
            && (receiver.is_some() || arguments.is_some());
        is_whole.then_some(Self { receiver, name, arguments, returns })
    }

    /// Whether its receiver is of this type.
    pub fn is_of(&self, type_name: &str) -> bool {
        self.receiver.is_some_and(|receiver| receiver.eq_ignore_ascii_case(type_name))
    }
}

fn split<'a>(text: &'a str, mark: &str) -> (&'a str, Option<&'a str>) {
    text.split_once(mark).map_or((text, None), |(before, after)| (before, Some(after)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_usage_is_taken_apart_unless_it_is_an_operator() {
        let method = Signature::parse("run.swarm(size, options: map) -> Swarm").unwrap();
        assert_eq!(
            (method.is_of("Run"), method.name, method.returns),
            (true, "swarm", Some("Swarm"))
        );
        assert_eq!(method.arguments.unwrap(), [("size", "number"), ("options", "map")]);
        assert_eq!(Signature::parse("swarm.fly()").unwrap().arguments, Some(vec![]));
        assert_eq!(Signature::parse("swarm.x -> Matrix").unwrap().arguments, None);
        for other in ["a + b -> Matrix", "population[i] -> Solution", "abs(x), sqrt(x)", "pi"] {
            assert_eq!(Signature::parse(other), None, "{other}");
        }
    }
}
