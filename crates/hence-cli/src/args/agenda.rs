//! The flags for rules that act.

use clap::{Args, ValueEnum};
use hence::{Kb, Matching};

use crate::console::tell;

#[derive(Args)]
#[command(next_help_heading = "Rules that act")]
pub struct AgendaFlags {
    /// The order of firing: lex, mea, or a list of priority, order, fifo, recency, first_recency, specificity,
    /// lru and random(SEED)
    #[arg(long, value_name = "LIST")]
    strategy: Option<String>,
    /// Print each firing and its facts to standard error
    #[arg(long)]
    pub trace: bool,
    /// Let the matches wait on the agenda
    #[arg(long)]
    pause: bool,
    /// Store partial matches (rete), store none (treat), or choose for each rule
    #[arg(long = "match", value_name = "MODE", value_enum, default_value_t = Mode::Auto)]
    matching: Mode,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mode {
    Auto,
    Rete,
    Treat,
}

impl AgendaFlags {
    pub fn choose_matching(&self, kb: &mut Kb) {
        kb.set_matching(match self.matching {
            Mode::Auto => Matching::Auto,
            Mode::Rete => Matching::Rete,
            Mode::Treat => Matching::Treat,
        });
    }

    pub fn govern_firing(&self, kb: &mut Kb) -> hence::Result<()> {
        if self.pause {
            kb.halt();
        }
        if self.trace {
            let mut firings = 0_u64;
            kb.on_firing(move |fired| {
                firings += 1;
                tell(format_args!("{firings}. {fired}"));
            });
        }
        self.strategy.iter().try_for_each(|strategy| kb.set_strategy(strategy))
    }
}
