//! As much of a text's syntax as tells whether more lines must follow. The reader judges the rest.

const SYMBOLS: &str = r"+-*/\^<>=~:.?@#&$";
/// Outside brackets, each of these makes a clause a rule.
const NECKS: [&str; 6] = ["=>", "<=>", "<=", ":-", "-->", "::::"];

/// What a text ends with, comments aside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    #[default]
    Nothing,
    FullStop,
    /// A term, outside any bracket: the clause might lack only its full stop.
    Term,
    /// An operator or a comma, or a bracket is open.
    Unfinished,
}

/// The shape of the lines read so far.
#[derive(Default)]
pub struct Shape {
    ending: Ending,
    depth: usize,
    /// What will close the quote or comment that is open.
    closer: Option<&'static str>,
    pub is_rule: bool,
}

impl Shape {
    pub fn ending(&self) -> Ending {
        if self.closer.is_some() { Ending::Unfinished } else { self.ending }
    }

    pub fn is_in_comment(&self) -> bool {
        self.closer == Some("*/")
    }

    pub fn read(&mut self, mut line: &str) {
        while !line.is_empty() {
            let length = match self.closer {
                Some(closer) => self.enclosed(line, closer),
                None => self.token(line),
            };
            line = &line[length..];
        }
    }

    /// Reads on in a quote or comment, and gives the length read.
    fn enclosed(&mut self, text: &str, closer: &str) -> usize {
        if text.starts_with(closer) {
            self.closer = None;
            return closer.len();
        }
        if self.is_in_comment() { first_length(text) } else { character_length(text) }
    }

    /// Reads a token, and gives its length.
    fn token(&mut self, text: &str) -> usize {
        if let Some(code) = text.strip_prefix("0'") {
            self.end_term();
            return 2 + if code.starts_with("''") { 2 } else { character_length(code) };
        }
        let word = length_of(text, is_in_word);
        if word > 0 {
            self.end_term();
            // The quote in `16'ff` opens nothing.
            let is_radix = text[..word].parse::<u8>().is_ok() && text[word..].starts_with('\'');
            return word + usize::from(is_radix);
        }
        if text.starts_with("/*") {
            self.closer = Some("*/");
            return 2;
        }
        let (symbol, rest) = text.split_at(length_of(text, |c| SYMBOLS.contains(c)));
        if !symbol.is_empty() {
            let is_stop = symbol == "." && rest.chars().next().is_none_or(|c| c.is_whitespace() || c == '%');
            self.ending = if is_stop { Ending::FullStop } else { Ending::Unfinished };
            self.depth = if is_stop { 0 } else { self.depth };
            self.is_rule |= self.depth == 0 && NECKS.contains(&symbol);
            return symbol.len();
        }
        let (first, _) = text.split_at(first_length(text));
        match first {
            "%" => return text.len(),
            "(" | "[" | "{" => (self.depth, self.ending) = (self.depth + 1, Ending::Unfinished),
            "," | ";" | "|" => self.ending = Ending::Unfinished,
            _ if first.trim().is_empty() => {}
            _ => {
                self.depth = self.depth.saturating_sub(usize::from(")]}".contains(first)));
                self.closer = ["'", "\"", "`"].into_iter().find(|quote| *quote == first);
                self.end_term();
            }
        }
        first.len()
    }

    fn end_term(&mut self) {
        self.ending = if self.depth == 0 { Ending::Term } else { Ending::Unfinished };
    }
}

pub fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn first_length(text: &str) -> usize {
    text.chars().next().map_or(0, char::len_utf8)
}

fn length_of(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(belongs).len()
}

/// The length of the first character of quoted text, which may be an escape such as `\'` or `\x41\`.
fn character_length(text: &str) -> usize {
    let Some(escape) = text.strip_prefix('\\') else { return first_length(text) };
    let digits = match escape.strip_prefix('x') {
        Some(hex) => 1 + length_of(hex, |c| c.is_ascii_hexdigit()),
        None => length_of(escape, |c| c.is_digit(8)),
    };
    1 + if digits == 0 {
        first_length(escape)
    } else {
        digits + usize::from(escape[digits..].starts_with('\\'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(text: &str) -> Shape {
        let mut shape = Shape::default();
        text.lines().for_each(|line| shape.read(line));
        shape
    }

    #[test]
    fn endings() {
        let stopped = [
            "a.",
            "a. % it's",
            "a.% b",
            "a. /* (\n */",
            "a('. %').",
            "a(0'').",
            "a(0''').",
            "a(0'\").",
            "a(0'\\').",
            "a(16'ff).",
            r"a('\x41\').",
            r"a('\101\').",
            r"a('\\').",
            "a('it''s').",
            "a(b.",
            "é(\"x\ny\").",
            "a(/).",
        ];
        let whole = ["a", "a(b)", "X = 1.5", "'a.'", "a % b.", "X = 0'.", "a, !", "a. b"];
        let unfinished = ["a,", "a(b", "a =>", "X =..", "'a.", r"'a\'.", "a. /* b.", "[a|", "a(b(c)"];
        let empty = ["", " \t", "% a.", "/* a. */"];
        let groups: [(&[&str], _); 4] = [
            (&stopped, Ending::FullStop),
            (&whole, Ending::Term),
            (&unfinished, Ending::Unfinished),
            (&empty, Ending::Nothing),
        ];
        for (texts, ending) in groups {
            texts.iter().for_each(|text| assert_eq!(shape(text).ending(), ending, "{text}"));
        }
    }

    #[test]
    fn a_rule_has_its_neck_outside_brackets() {
        for rule in ["a => b.", "a(X)\n :- b(X).", "a <= b.", "a<=>b.", "s --> [a]."] {
            assert!(shape(rule).is_rule, "{rule}");
        }
        for goal in ["add((a => b)).", "X =< 3.", "X = '=>'.", "a. % b => c"] {
            assert!(!shape(goal).is_rule, "{goal}");
        }
    }
}
