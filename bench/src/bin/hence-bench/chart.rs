//! The two headline ratios as an SVG bar chart.

use crate::measure::Results;
use crate::report::{change_speed, closure_speed};
use crate::table::{mean, times};

const PANEL_WIDTH: f64 = 400.0;
const LABEL_WIDTH: f64 = 96.0;
const LONGEST_BAR: f64 = 230.0;
const HEADING_HEIGHT: f64 = 60.0;
const ROW_HEIGHT: f64 = 28.0;

/// The chart has its own background, as a page's theme need not be the one that the browser reports.
const STYLE: &str = "\
svg { font: 13px system-ui, sans-serif }
.page { fill: #fff } text { fill: #1f2328 } .note { fill: #59636e; font-size: 12px }
.title { font-size: 15px; font-weight: 600 } .bar { fill: #6ea8e6 } .mean { fill: #0b5cad }
line { stroke: #59636e; stroke-dasharray: 3 3 }
.value { paint-order: stroke; stroke: #fff; stroke-width: 4px }
@media (prefers-color-scheme: dark) {
  .page { fill: #0d1117 } text { fill: #e6edf3 } .note { fill: #9198a1 }
  .bar { fill: #2f6cb3 } .mean { fill: #79c0ff } line { stroke: #9198a1 } .value { stroke: #0d1117 }
}";

type Speed = fn(&Results) -> Option<f64>;

pub fn svg(results: &[Results]) -> String {
    let rows = results.iter().filter_map(closure_speed).count() + 1;
    let (width, height) = (2.0 * PANEL_WIDTH, HEADING_HEIGHT + ROW_HEIGHT * rows as f64 + 28.0);
    let closure = panel(0.0, "Closure", "Ascent", results, closure_speed);
    let change = panel(PANEL_WIDTH, "Mean change", "Differential Dataflow", results, change_speed);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img">
<title>Hence's speed against Ascent and Differential Dataflow</title>
<style>
{STYLE}
</style>
<rect class="page" width="{width}" height="{height}" rx="6"/>
{closure}{change}</svg>
"#
    )
}

fn panel(left: f64, title: &str, peer: &str, results: &[Results], speed: Speed) -> String {
    let workloads = results.iter().filter_map(|r| Some((r.workload.to_string(), speed(r)?, "bar")));
    let bars =
        Vec::from_iter(workloads.chain(mean(results, speed).map(|mean| ("mean".to_owned(), mean, "mean"))));
    let unit = LONGEST_BAR / bars.iter().map(|bar| bar.1).fold(1.0, f64::max);
    let (par, bottom) = (LABEL_WIDTH + unit, HEADING_HEIGHT + ROW_HEIGHT * bars.len() as f64);
    let (mut shapes, mut labels) = (String::new(), String::new());
    for (row, (name, value, class)) in bars.iter().enumerate() {
        let (top, length) = (HEADING_HEIGHT + ROW_HEIGHT * row as f64 + 4.0, value * unit);
        let (baseline, end, value) = (top + 14.0, LABEL_WIDTH + length + 6.0, times(*value));
        shapes += &format!(
            r#"<rect class="{class}" x="{LABEL_WIDTH}" y="{top}" width="{length:.1}" height="19" rx="2"/>
"#
        );
        labels += &format!(
            r#"<text x="16" y="{baseline}">{name}</text>
<text class="value" x="{end:.1}" y="{baseline}">{value}</text>
"#
        );
    }
    let below = bottom + 15.0;
    format!(
        r#"<g transform="translate({left})">
<text class="title" x="16" y="26">{title}</text>
<text class="note" x="16" y="45">Hence's speed against {peer}; longer is faster</text>
{shapes}<line x1="{par:.1}" x2="{par:.1}" y1="{HEADING_HEIGHT}" y2="{bottom}"/>
<text class="note" x="{par:.1}" y="{below}" text-anchor="middle">1×</text>
{labels}</g>
"#
    )
}
