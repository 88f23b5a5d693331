//! Changes to many rows at once.

use super::{DEAD, Flags, Rank, Relation, undo};
use crate::primary::{Maker, split};
use crate::{Place, Row, Rows, Terms, Value};

/// Makes the rows of one batch, all with one rank.
struct Allocator<'a> {
    arity: usize,
    rank: Rank,
    cells: &'a mut Vec<Value>,
    flags: &'a mut Vec<Flags>,
    free: &'a mut Vec<Row>,
    log: &'a mut undo::Log,
    next_row: Row,
    reused: Rows,
    /// The rows that were found dead; `None` if there can be none.
    dormant: Option<Vec<Row>>,
    new: usize,
    known: usize,
}

impl Maker for Allocator<'_> {
    #[inline(always)]
    fn is(&self, row: Row, values: &[Value]) -> bool {
        values.len() <= 2 || self.cells[row as usize * (self.arity + 1)..][..self.arity] == *values
    }

    #[inline(always)]
    fn found(&mut self, row: Row) {
        self.known += 1;
        if let Some(dormant) = &mut self.dormant
            && self.cells[row as usize * (self.arity + 1) + self.arity].0 == DEAD
        {
            dormant.push(row);
        }
    }

    #[inline(always)]
    fn make(&mut self, values: &[Value]) -> Row {
        self.new += 1;
        if let Some(row) = self.free.pop() {
            return self.reuse(row, values);
        }
        match *values {
            [first, second] => self.cells.extend_from_slice(&[first, second, Value(self.rank)]),
            _ => self.cells.extend(values.iter().copied().chain([Value(self.rank)])),
        }
        self.next_row += 1;
        self.next_row - 1
    }

    fn expected_new(&self, more: usize) -> usize {
        more * self.new / (self.new + self.known + 8)
    }
}

impl Allocator<'_> {
    #[inline(never)]
    fn reuse(&mut self, row: Row, values: &[Value]) -> Row {
        self.log.reuse(row, &mut self.flags[row as usize]);
        let cells = &mut self.cells[row as usize * (self.arity + 1)..][..=self.arity];
        cells[..self.arity].copy_from_slice(values);
        cells[self.arity] = Value(self.rank);
        self.reused.push(row);
        row
    }
}

impl Relation {
    /// Makes each row of `batch` live with this rank, unless it is live or blocked already, and
    /// returns those. A row of no columns takes one value in `batch`.
    pub fn derive(&mut self, batch: &[Value], rank: Rank, terms: &Terms) -> Rows {
        // Rows that stay with one group find it in the cache; scattered ones do not.
        let firsts = || batch.iter().step_by(self.arity.max(1)).take(64);
        if self.arity < 2
            || firsts().zip(firsts().skip(1)).filter(|(a, b)| a != b).count() * 4 >= firsts().len()
        {
            self.warm_lookups(batch, self.arity.max(1));
        }
        let (mut made, dormant) = match self.arity {
            2 => self.allocate(batch, 2, rank),
            arity => self.allocate(batch, arity, rank),
        };
        for row in dormant {
            if !self.is_live(row) && !self.flags(row).has(Flags::BLOCKED) {
                self.write_rank(row, rank);
                made.push(row);
            }
        }
        self.live += made.len();
        self.list(&made, terms);
        self.changed.append(&made);
        made
    }

    /// Allocates the rows of `batch` that are new. Returns those, and the others that are dead.
    #[inline(always)]
    fn allocate(&mut self, batch: &[Value], arity: usize, rank: Rank) -> (Rows, Vec<Row>) {
        let (first, dormant, width) =
            (self.extent(), (self.allocated() > self.live).then(Vec::new), arity.max(1));
        let Relation { cells, flags, primary, free, log, .. } = self;
        let mut rows = Allocator {
            arity,
            rank,
            cells,
            flags,
            free,
            log,
            next_row: first,
            reused: Rows::default(),
            dormant,
            new: 0,
            known: 0,
        };
        let mut rest = batch;
        while !rest.is_empty() {
            let key = split(&rest[..arity]).0;
            let in_run = rest.chunks_exact(width).take_while(|values| arity < 2 || values[0] == key).count();
            let run;
            (run, rest) = rest.split_at(in_run * width);
            primary
                .group_mut(key)
                .find_or_add(run.chunks_exact(width).map(|values| &values[..arity]), &mut rows);
        }
        let Allocator { reused: mut made, next_row, dormant, .. } = rows;
        made.push_run(first..next_row);
        self.flags.resize(next_row as usize, Flags::NONE);
        if batch.iter().fold(false, |any, value| any | value.is_open()) {
            self.open +=
                made.iter().filter(|&row| self.values(row).iter().any(|value| value.is_open())).count();
        }
        (made, dormant.unwrap_or_default())
    }

    /// Kills live rows.
    pub fn kill(&mut self, rows: &Rows, terms: &Terms) {
        for index in &mut self.indexes {
            index.warm_removals(rows, (&self.cells, self.arity), terms);
            for row in rows.iter() {
                if let Some(key) = Place::key(
                    &index.places,
                    &self.cells[row as usize * (self.arity + 1)..][..self.arity],
                    terms,
                ) {
                    index.remove(row, key);
                    if !self.flags[row as usize].has(Flags::BURIED) {
                        index.bury(row, key);
                    }
                }
            }
        }
        for row in rows.iter() {
            self.write_rank(row, DEAD);
            self.note_buried(row);
        }
        self.live -= rows.len();
        self.changed.append(rows);
    }

    fn note_buried(&mut self, row: Row) {
        if !self.flags(row).has(Flags::BURIED) {
            self.flags[row as usize].set(Flags::BURIED, true);
            self.buried.push(row);
        }
    }

    /// Kills every row that needs a justification, far faster than one at a time.
    pub fn wipe(&mut self, terms: &Terms) {
        let (mut kept, mut killed) = (Rows::default(), Rows::default());
        for row in self.rows().iter() {
            if self.flags(row).has(Flags::BASE) { kept.push(row) } else { killed.push(row) }
        }
        for row in killed.iter() {
            self.write_rank(row, DEAD);
        }
        let flags = &self.flags;
        self.indexes
            .iter_mut()
            .for_each(|index| index.bury_all(|row| flags[row as usize].has(Flags::BURIED)));
        // The kept rows are among the buried too, as any row is that died and lives again.
        kept.iter().for_each(|row| self.save(row));
        killed.iter().chain(kept.iter()).for_each(|row| self.note_buried(row));
        self.live = kept.len();
        self.list(&kept, terms);
        self.changed.append(&killed);
    }
}
