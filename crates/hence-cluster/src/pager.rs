//! Reads the matching rows of a relation from the workers, in the standard order, a page at a time.

use std::ops::Range;

use hence_syntax::Term;

use crate::message::{Command, Found, Reply, Scan};
use crate::node::Node;
use crate::row::Row;

/// What one worker is asked for grows from the first of these to the last.
const PAGE_SIZES: Range<usize> = 16..16_384;

pub(crate) struct Pager {
    /// None after the last page.
    next: Option<Scan>,
    workers: Range<usize>,
    page: std::vec::IntoIter<Found>,
}

impl Pager {
    pub fn new(node: &Node, relation: usize, pattern: &[Term]) -> Pager {
        let row = Row::of(pattern);
        let owner = node.shape.owner(&row);
        let workers = if pattern.iter().all(Term::is_ground) { owner..owner + 1 } else { node.everyone() };
        let next = Some(Scan { relation, pattern: row, after: None, most: PAGE_SIZES.start });
        Pager { next, workers, page: Vec::new().into_iter() }
    }

    /// Every row that some workers have.
    pub fn all(node: &Node, workers: Range<usize>, relation: usize, arity: usize) -> Pager {
        Pager { workers, ..Pager::new(node, relation, &Vec::from_iter((0..arity as u32).map(Term::Var))) }
    }

    /// How many rows have been fetched and not yet taken, and whether those are all that are left.
    pub fn fetched(&self) -> (usize, bool) {
        (self.page.len(), self.next.is_none())
    }

    pub fn fetch(&mut self, node: &mut Node) {
        let Some(scan) = self.next.take() else { return };
        let (mut rows, mut end) = (Vec::from_iter(&mut self.page), None::<Row>);
        for reply in node.ask(self.workers.clone(), &Command::Scan(scan.clone())) {
            let Reply::Rows(found) = reply else { continue };
            // Beyond the last row of a full page, that worker may have more.
            end = end.into_iter().chain(found.get(scan.most - 1).map(|last| last.row.clone())).min();
            rows.extend(found);
        }
        rows.retain(|found| end.as_ref().is_none_or(|end| found.row <= *end));
        rows.sort_by(|a, b| a.row.cmp(&b.row));
        self.page = rows.into_iter();
        self.next = end.map(|end| Scan { after: Some(end), most: PAGE_SIZES.end.min(4 * scan.most), ..scan });
    }

    pub fn next(&mut self, node: &mut Node) -> Option<Found> {
        if self.page.len() == 0 {
            self.fetch(node);
        }
        self.page.next()
    }
}
