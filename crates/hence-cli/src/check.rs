//! `hence check`: mistakes, found without running anything.

use std::io;

use hence::{Findings, Kb, Severity};

use crate::Status;
use crate::args::{Format, Options};
use crate::console::{Console, ERROR, PLAIN, WARNING};
use crate::failure::Stop;
use crate::load::make_edits;

pub fn check(options: &Options, kb: &mut Kb, console: &mut Console) -> Result<Status, Stop> {
    let inputs = options.inputs()?;
    let findings = kb.check(|tx| tx.load_inputs(inputs).and_then(|()| make_edits(options, tx)))?;
    if console.format() == Format::Jsonl {
        findings.iter().try_for_each(|finding| console.line(finding.to_json()))?;
    } else {
        print_findings(&findings, console)?;
    }
    Ok(if findings.has_errors() { Status::No } else { Status::Done })
}

/// As text, or as one JSON object.
pub fn print_findings(findings: &Findings, console: &mut Console) -> io::Result<()> {
    if console.is_json() {
        return console.line(findings.to_json());
    }
    for (index, finding) in findings.iter().enumerate() {
        let style = console.style(match finding.severity() {
            Severity::Error => ERROR,
            Severity::Warning => WARNING,
            _ => PLAIN,
        });
        let label = format!("{}[{}]", finding.severity(), finding.code());
        let text = finding.to_string().replacen(&label, &format!("{style}{label}{style:#}"), 1);
        console.line(format_args!("{}{text}", if index == 0 { "" } else { "\n" }))?;
    }
    Ok(())
}
