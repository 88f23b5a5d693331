//! The criteria that order matches, and the sort key that they give one.

use hence_syntax::Term;
use smallvec::SmallVec;

/// One thing to prefer in a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Criterion {
    /// The higher priority.
    Priority,
    /// The earlier rule.
    Order,
    /// The match whose newest fact is oldest.
    Fifo,
    /// The newest facts, compared newest first; then the match with more facts.
    Recency,
    /// The newest fact for the first condition.
    FirstRecency,
    /// The rule with more tests.
    Specificity,
    /// The rule that fired longest ago.
    Lru,
    /// Any, repeatably for this seed.
    Random(i64),
}

/// Criteria, the first deciding first. Ties go to the earlier rule, then to the older facts from the left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strategy(SmallVec<[Criterion; 4]>);

/// What the criteria look at in a match.
#[derive(Clone, Copy, Debug)]
pub struct Standing<'a> {
    /// The rule; the earlier has the lower number.
    pub rule: u64,
    /// Tells apart the disjuncts of the rule.
    pub part: u32,
    /// The priority of the rule.
    pub priority: i64,
    /// How many tests the rule makes.
    pub specificity: u32,
    /// The time tags of its facts, by condition, and then of anything else that it is made of.
    pub ages: &'a [u64],
    /// How many of those belong to facts.
    pub premises: usize,
}

impl Default for Strategy {
    fn default() -> Strategy {
        Strategy([Criterion::Priority][..].into())
    }
}

impl Strategy {
    /// Reads a list of criteria, or one alone; `lex` and `mea` stand for several. The error is the part
    /// that is none of these.
    pub fn read(term: &Term) -> Result<Strategy, &Term> {
        use Criterion::*;
        let (mut criteria, mut pending) = (SmallVec::new(), vec![term]);
        while let Some(term) = pending.pop() {
            let named: &[Criterion] = match term.parts().ok_or(term)? {
                ("," | "[|]", [first, rest]) => {
                    pending.extend([rest, first]);
                    &[]
                }
                ("[]", []) => &[],
                ("priority", []) => &[Priority],
                ("order", []) => &[Order],
                ("fifo", []) => &[Fifo],
                ("recency", []) => &[Recency],
                ("first_recency", []) => &[FirstRecency],
                ("specificity", []) => &[Specificity],
                ("lru", []) => &[Lru],
                ("random", [Term::Int(seed)]) => &[Random(*seed)],
                ("lex", []) => &[Priority, Recency, Specificity],
                ("mea", []) => &[Priority, FirstRecency, Recency, Specificity],
                _ => return Err(term),
            };
            for criterion in named {
                // A criterion decides nothing the second time.
                criteria.extend((!criteria.contains(criterion)).then_some(*criterion));
            }
        }
        Ok(Strategy(criteria))
    }

    /// The list that [`Strategy::read`] reads as this.
    pub fn to_term(&self) -> Term {
        Term::list(self.0.iter().map(|criterion| match criterion {
            Criterion::Priority => "priority".into(),
            Criterion::Order => "order".into(),
            Criterion::Fifo => "fifo".into(),
            Criterion::Recency => "recency".into(),
            Criterion::FirstRecency => "first_recency".into(),
            Criterion::Specificity => "specificity".into(),
            Criterion::Lru => "lru".into(),
            Criterion::Random(seed) => Term::compound("random", [Term::Int(*seed)]),
        }))
    }

    /// Appends words by which the match that is to fire first sorts first. They end with its ages and
    /// its part. Returns the position of the word that stands for when its rule last fired, if any does.
    #[inline]
    pub(crate) fn key(&self, standing: &Standing, key: &mut Vec<u64>) -> Option<usize> {
        let (facts, mut last_fired) = (&standing.ages[..standing.premises], None);
        for criterion in &self.0 {
            let word = match criterion {
                Criterion::Priority => !(standing.priority as u64 ^ 1 << 63),
                Criterion::Order => standing.rule,
                Criterion::Fifo => facts.iter().copied().max().unwrap_or(0),
                Criterion::Recency if facts.len() == 1 => {
                    key.push(!facts[0]);
                    u64::MAX
                }
                Criterion::Recency => {
                    let first = key.len();
                    key.extend(facts.iter().map(|age| !age));
                    key[first..].sort_unstable();
                    u64::MAX
                }
                Criterion::FirstRecency => !facts.first().unwrap_or(&0),
                Criterion::Specificity => !u64::from(standing.specificity),
                Criterion::Lru => {
                    last_fired = Some(key.len());
                    0
                }
                Criterion::Random(seed) => facts
                    .iter()
                    .fold(scramble(scramble(*seed as u64) ^ standing.rule), |hash, age| scramble(hash ^ age)),
            };
            key.push(word);
        }
        key.push(standing.rule);
        key.extend_from_slice(standing.ages);
        key.push(standing.part.into());
        last_fired
    }
}

/// The mixing step of SplitMix64. It is spelt out so that a seed gives the same order in every release.
fn scramble(mut bits: u64) -> u64 {
    bits = bits.wrapping_add(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}
