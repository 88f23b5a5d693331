//! The flags that set [`Limits`].

use std::time::Duration;

use clap::Args;
use hence::Limits;

#[derive(Args)]
#[command(next_help_heading = "Limits (a transaction that passes one is refused)")]
pub struct LimitFlags {
    /// Depth of a term; the length of a list does not count
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_depth)]
    max_depth: u32,
    /// Facts held at once
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_facts)]
    max_facts: u64,
    /// Firings of rules that act, in one transaction
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_firings)]
    max_firings: u64,
    /// Time for one transaction or query [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Size of an integer
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_integer_bits)]
    max_integer_bits: u64,
    /// Memory of a Prolog goal; K, M or G may follow the number
    #[arg(long, value_name = "BYTES", value_parser = bytes, default_value_t = Limits::default().max_stack_bytes)]
    max_stack: usize,
    /// Memory of the process, written likewise [default: three quarters of the machine's]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    max_memory: Option<usize>,
}

impl LimitFlags {
    pub fn to_limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.max_depth = self.max_depth;
        limits.max_facts = self.max_facts;
        limits.max_firings = self.max_firings;
        limits.timeout = self.timeout;
        limits.max_integer_bits = self.max_integer_bits;
        limits.max_stack_bytes = self.max_stack;
        limits.max_memory_bytes = self.max_memory.unwrap_or(limits.max_memory_bytes);
        limits
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds, like 2.5")
}

fn bytes(text: &str) -> Result<usize, &'static str> {
    let text = text.to_ascii_uppercase();
    let (digits, unit) = [('K', 1 << 10), ('M', 1 << 20), ('G', 1 << 30)]
        .into_iter()
        .find_map(|(suffix, unit)| Some((text.strip_suffix(suffix)?, unit)))
        .unwrap_or((&text, 1));
    let count: usize = digits.parse().map_err(|_| "expected a number of bytes, like 65536 or 64M")?;
    count.checked_mul(unit).ok_or("that is more than this machine can address")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_suffixes() {
        assert_eq!(["12", "3k", "64M", "1G"].map(bytes), [Ok(12), Ok(3072), Ok(64 << 20), Ok(1 << 30)]);
        for bad in ["", "M", "-1", "1.5G", "2T", "99999999999999G"] {
            assert!(bytes(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn a_timeout_is_positive_and_finite() {
        assert_eq!(seconds("0.25"), Ok(Duration::from_millis(250)));
        for bad in ["0", "-1", "nan", "inf", "1e30", "soon"] {
            assert!(seconds(bad).is_err(), "{bad}");
        }
    }
}
