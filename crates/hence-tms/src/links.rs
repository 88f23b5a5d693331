//! Justifications that no join could find again, recorded outright: one row rests on another because
//! a goal, a cut or a firing said so.
//!
//! A link lasts until a sweep finds its source dead. So it outlasts a passing retraction, and both
//! its rows stay allocated for as long as it names them.

use hence_eval::{Exceeded, Meter, Support, View};
use hence_store::{Cursor, DEAD, Fact, IndexId, Place, Rank, RelationId, Row, Rows, Store, Value, key_of};

use crate::producer::{Kind, Producer, Trigger};
use crate::work::Message;
use crate::{BASE_RANK, Node, ProducerId, Tms};

#[derive(Clone, Copy)]
pub(crate) struct Links {
    pub source: RelationId,
    pub target: RelationId,
    /// Pairs of row numbers. Being a relation, it is rolled back with the rest.
    pub table: RelationId,
    indexes: [IndexId; 2],
}

const SOURCE: usize = 0;
const TARGET: usize = 1;

impl Links {
    /// The links with this row in this column.
    fn with<'a>(&self, column: usize, row: Row, store: &'a Store) -> &'a [Row] {
        store[self.table].bucket(self.indexes[column], key_of([Value::from_row(row)]))
    }

    fn end(&self, link: Row, column: usize, store: &Store) -> Row {
        store[self.table].values(link)[column].as_row()
    }

    /// The rank below which a source must be, if a premise in the target's component must be `below`.
    pub fn bound(&self, below: Rank, nodes: &[Node]) -> Rank {
        if nodes[self.source.index()].component == nodes[self.target.index()].component {
            below
        } else {
            Rank::MAX
        }
    }

    pub fn targets_of<'a>(&'a self, source: Row, store: &'a Store) -> impl Iterator<Item = Row> + 'a {
        self.with(SOURCE, source, store).iter().map(|&link| self.end(link, TARGET, store))
    }

    pub fn sources_of<'a>(&'a self, target: Row, store: &'a Store) -> impl Iterator<Item = Row> + 'a {
        self.with(TARGET, target, store).iter().map(|&link| self.end(link, SOURCE, store))
    }

    /// Every row that has a link from it.
    pub fn sources(&self, store: &Store) -> Rows {
        let mut sources: Vec<Row> =
            store[self.table].rows().iter().map(|link| self.end(link, SOURCE, store)).collect();
        sources.sort_unstable();
        sources.dedup();
        sources.into_iter().collect()
    }

    pub fn heads(
        &self,
        sources: &mut Cursor,
        view: View,
        store: &Store,
        meter: &mut Meter,
        heads: &mut Vec<Value>,
    ) -> Result<(), Exceeded> {
        // A source of the round's own rank has its turn in the next round.
        let in_view = |source: &Row| view.lost || (1..view.later).contains(&store[self.source].rank(*source));
        for target in sources.filter(in_view).flat_map(|source| self.targets_of(source, store)) {
            let values = store[self.target].values(target);
            heads.extend_from_slice(if values.is_empty() { &[Value::ANY] } else { values });
            heads.extend(view.lost.then_some(Value::from_rank(DEAD)));
            meter.visit(1)?;
        }
        Ok(())
    }

    pub fn support(&self, target: Row, below: Rank, store: &Store, meter: &mut Meter) -> Support {
        let mut best = Support::None;
        for rank in self.sources_of(target, store).map(|source| store[self.source].rank(source)) {
            meter.rows_visited += 1;
            match rank {
                DEAD => {}
                _ if rank < below => return Support::Found,
                _ => best = Support::Higher,
            }
        }
        best
    }

    fn drop_from(&self, source: Row, store: &mut Store) {
        let links = self.with(SOURCE, source, store).to_vec();
        if !links.is_empty() {
            store.edit(self.table, |table, terms| {
                links.into_iter().for_each(|link| table.set_rank(link, DEAD, terms));
                table.publish();
            });
        }
    }
}

impl Tms {
    /// Adds a producer of rows of `target` that rest on rows of `source`, which must be watched.
    /// `table` is a new hidden relation of two columns, for it to keep them in.
    pub fn add_links(&mut self, source: RelationId, target: RelationId, table: RelationId) -> ProducerId {
        let indexes = [SOURCE, TARGET].map(|column| self.store.index_on(table, &[Place::column(column)]));
        self.add(Producer::new(target, Kind::Links(Links { source, target, table, indexes }), 0))
    }

    fn links(&self, id: ProducerId) -> Option<Links> {
        match self.producers.get(id)?.kind {
            Kind::Links(links) => Some(links),
            _ => None,
        }
    }

    /// Records that the row with these values holds for as long as the source does.
    pub fn link(&mut self, id: ProducerId, source: Row, values: &[Value]) {
        let Some(links) = self.links(id) else { return };
        let target = self.store.edit(links.target, |rows, terms| rows.reserve(values, terms));
        self.store.edit(links.table, |table, terms| {
            table.insert(&[Value::from_row(source), Value::from_row(target)], BASE_RANK, terms);
            table.publish();
        });
        let trigger = Trigger { producer: id, input: 0 };
        let inbox = &mut self.work_for(links.target).inbox;
        match inbox.last_mut() {
            Some(last) if last.trigger == trigger && last.added => {
                if last.rows.runs().last().is_none_or(|run| run.end != source + 1) {
                    last.rows.push(source);
                }
            }
            _ => inbox.push(Message { trigger, rows: Rows::from_iter([source]), added: true }),
        }
    }

    /// Whether anything is recorded from a source.
    pub fn has_links(&self, id: ProducerId, source: Row) -> bool {
        self.links(id).is_some_and(|links| !links.with(SOURCE, source, &self.store).is_empty())
    }

    /// Takes back what was recorded from a source.
    pub fn unlink(&mut self, id: ProducerId, source: Row) {
        let Some(links) = self.links(id) else { return };
        let targets: Vec<Fact> =
            links.targets_of(source, &self.store).map(|row| Fact { relation: links.target, row }).collect();
        links.drop_from(source, &mut self.store);
        self.work_for(links.target).suspects.extend(targets);
    }

    pub(crate) fn drop_links_from(&mut self, relation: RelationId, dead: &[Row]) {
        let readers = self.node(relation).readers.general().iter();
        for links in readers.filter_map(|trigger| self.links(trigger.producer)).collect::<Vec<_>>() {
            dead.iter().for_each(|&source| links.drop_from(source, &mut self.store));
        }
    }
}
