//! Parses schemas, rules and the Prolog clauses among them.

use hence_syntax::{Ops, Reader};

use crate::expression::claim;
use crate::lex::{Kind, Lexer};
use crate::syntax::{Claim, Relation, Rule, Statement};
use crate::{Fault, Outcome, fault};

/// The statements of a text, and the errors of those that cannot be read.
pub(crate) fn read_all(text: &str, ops: &Ops) -> (Vec<Statement>, Vec<Fault>) {
    let (mut lexer, mut statements, mut errors) = (Lexer { text, at: 0 }, Vec::new(), Vec::new());
    loop {
        skip_punctuation(&mut lexer);
        let mut start = lexer;
        if start.next().kind == Kind::End {
            return (statements, errors);
        }
        if let Err(error) = statement(&mut lexer, ops, &mut statements) {
            lexer.at = lexer.at.max(start.at);
            while !(lexer.peek().kind == Kind::End || (lexer.peek().starts_line && can_resume(lexer))) {
                lexer.next();
            }
            errors.push(error);
        }
    }
}

fn can_resume(lexer: Lexer) -> bool {
    lexer.peek().is("if") || heading(&mut { lexer }).is_some() || is_computing_rule(lexer)
}

/// The cursor after a label such as `(3)` or `(3')`, if one comes next.
pub(crate) fn label(mut lexer: Lexer) -> Option<Lexer> {
    (lexer.eat(&["("]) && lexer.next().kind == Kind::Number).then_some(())?;
    let after =
        lexer.text[lexer.at..].trim_start_matches(['\'', '"', '’', '”', '′', '″', ' ']).strip_prefix(')')?;
    let rest_of_line = after.trim_start_matches([' ', '\t']);
    (rest_of_line.is_empty() || rest_of_line.starts_with(['\n', '\r', '%']))
        .then(|| Lexer { at: lexer.text.len() - after.len(), ..lexer })
}

fn skip_punctuation(lexer: &mut Lexer) {
    while label(*lexer).map(|after| *lexer = after).is_some()
        || [".", ",", ";"].iter().any(|mark| lexer.eat(&[mark]))
    {}
}

/// Consumes what announces a schema: a number, `rule set 3:`, `rule schema:`. Returns any number.
fn heading(lexer: &mut Lexer) -> Option<Option<i64>> {
    let (mut ahead, mut number) = (*lexer, None);
    ahead.eat(&["and"]);
    ahead.eat(&["rule", "set"]);
    ahead.eat(&["#"]);
    if let Ok(given) = ahead.peek().text.parse() {
        ahead.next();
        _ = [".", ":", ")"].iter().any(|mark| ahead.eat(&[mark]));
        number = Some(given);
    }
    let is_labelled = ahead.eat(&["rule", "schema", ":"]);
    (is_labelled || (number.is_some() && (ahead.peek().is("if") || ahead.peek().is("'IF'")))).then(|| {
        *lexer = ahead;
        number
    })
}

fn is_computing_rule(mut lexer: Lexer) -> bool {
    if !matches!(lexer.next().kind, Kind::Word) {
        return false;
    }
    let mut depth = i32::from(lexer.eat(&["("]));
    while depth > 0 && !lexer.peek().starts_line && lexer.peek().kind != Kind::End {
        let token = lexer.next();
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
    }
    ["=", ":=", "is"].iter().any(|sign| lexer.peek().is(sign))
}

fn statement(lexer: &mut Lexer, ops: &Ops, statements: &mut Vec<Statement>) -> Outcome<()> {
    let number = heading(lexer);
    let first = lexer.peek();
    if lexer.eat(&["'IF'", "."]) {
        statements.push(Statement::Schema(number.flatten(), quoted_schema(lexer, first.at)?));
    } else if lexer.eat(&["if"]) {
        let (rules, has_commas) = inference(lexer, first.at)?;
        match (number, &rules[..]) {
            (Some(number), [rule]) if crate::schema::has_form(rule) => {
                statements.push(Statement::Schema(number, rule.clone()))
            }
            (Some(_), _) => {
                let form =
                    "`IF factor, ... THEN factor`, with no relation and one conclusion; the rules follow it";
                return fault(first.at, format!("a rule set starts with its schema, {form}"));
            }
            (None, [rule]) => statements.push(Statement::If(rule.clone(), has_commas)),
            (None, _) => statements.extend(rules.into_iter().map(Statement::Rule)),
        }
    } else if number.is_some() {
        return lexer.expected("the `IF` of a schema");
    } else if lexer.eat(&["rule", "body", ":"]) {
        statements.push(Statement::Body);
    } else if is_computing_rule(*lexer) {
        let conclusion = conclusion(lexer)?;
        statements.push(Statement::Rule(Rule::new(first.at..lexer.at, Vec::new(), conclusion)));
        end_of_rule(*lexer)?;
    } else if first.kind == Kind::Number || first.is("then") || first.is("else") || first.is("#") {
        *lexer = Lexer { at: first.at, ..*lexer };
        return lexer.expected("a rule set, which starts like `1 IF`, a rule or a Prolog clause");
    } else {
        statements.push(prolog(lexer, ops)?);
    }
    Ok(())
}

/// After `IF`: a rule for each conclusion, and whether the antecedents are joined by commas.
fn inference(lexer: &mut Lexer, start: usize) -> Outcome<(Vec<Rule>, bool)> {
    let (mut antecedents, mut has_commas) = (vec![claim(lexer)?], false);
    while !lexer.eat(&["then"]) {
        has_commas |= lexer.peek().is(",");
        if !lexer.eat(&[","]) && !lexer.eat(&["and"]) {
            return lexer.expected("`and` or `THEN`");
        }
        antecedents.push(claim(lexer)?);
    }
    let mut conclusions = vec![conclusion(lexer)?];
    while heading(&mut { *lexer }).is_none() && (lexer.eat(&["and"]) || eat_inner_comma(lexer)) {
        conclusions.push(conclusion(lexer)?);
    }
    end_of_rule(*lexer)?;
    let rule = |conclusion| Rule::new(start..lexer.at, antecedents.clone(), conclusion);
    Ok((conclusions.into_iter().map(rule).collect(), has_commas))
}

/// A comma at the end of a line joins nothing.
fn eat_inner_comma(lexer: &mut Lexer) -> bool {
    let mut ahead = *lexer;
    ahead.eat(&[","]) && !ahead.peek().starts_line && ahead.peek().kind != Kind::End && lexer.eat(&[","])
}

fn conclusion(lexer: &mut Lexer) -> Outcome<Claim> {
    match claim(lexer)? {
        Claim::Relation(left, relation, _) if relation != Relation::Equal => {
            fault(left.at, "a conclusion is an assertion, or gives a value with `=`; it cannot compare")
        }
        claim if claim.target().0.key().is_none() => {
            fault(claim.target().0.at, "only a factor or its CF can be given a value")
        }
        claim => Ok(claim),
    }
}

/// Without full stops, a slip would otherwise start a statement of its own.
fn end_of_rule(lexer: Lexer) -> Outcome<()> {
    let next = lexer.peek();
    let is_over = next.starts_line
        || next.kind == Kind::End
        || [".", ",", ";", "rule"].iter().any(|mark| next.is(mark));
    if is_over || can_resume(lexer) || label(lexer).is_some() {
        Ok(())
    } else {
        lexer.expected("an operator or the end of the rule")
    }
}

/// After `'IF'.`: a schema as a series of Prolog terms, `a(_). ','. b(_). 'THEN'. c(_).`
fn quoted_schema(lexer: &mut Lexer, start: usize) -> Outcome<Rule> {
    let mut antecedents = vec![claim(lexer)?];
    while !lexer.eat(&[".", "'THEN'", "."]) {
        if !lexer.eat(&[".", "','", "."]) {
            return lexer.expected("`. ','.` or `. 'THEN'.`");
        }
        antecedents.push(claim(lexer)?);
    }
    let conclusion = claim(lexer)?;
    let schema = Rule::new(start..lexer.at, antecedents, conclusion);
    if crate::schema::has_form(&schema) {
        Ok(schema)
    } else {
        fault(start, "a schema has only factors, and no relation")
    }
}

/// A Prolog clause. A fact that fills its line needs no full stop.
fn prolog(lexer: &mut Lexer, ops: &Ops) -> Outcome<Statement> {
    let (start, mut ahead) = (lexer.peek().at, *lexer);
    let is_fact = matches!(claim(&mut ahead), Ok(Claim::Assertion(_, true)))
        && ahead.peek().kind != Kind::Symbol
        && (ahead.peek().starts_line || ahead.peek().kind == Kind::End);
    let text = &lexer.text[start..if is_fact { ahead.at } else { lexer.text.len() }];
    let mut reader = if is_fact { Reader::new(text).final_stop_optional() } else { Reader::new(text) };
    match reader.next_clause(ops) {
        Some(Ok(clause)) if is_fact && !clause.term.is_ground() => {
            *lexer = ahead;
            fault(start, "a rule starts with IF; a Prolog fact with variables needs a full stop")
        }
        Some(Ok(clause)) => {
            lexer.at = start + clause.span.end;
            Ok(Statement::Prolog((start..lexer.at, clause.term, clause.names)))
        }
        Some(Err(error)) => fault(
            start + error.span.start,
            format!("{} (this is read as Prolog, as it has no IF)", error.message),
        ),
        None => lexer.expected("a rule"),
    }
}
