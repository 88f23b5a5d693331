//! A worker, and the messages between the workers. Any worker may ask; all serve while they wait.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::{Duration, Instant};

use timely::communication::{Allocator, Pull, Push};
use timely::dataflow::InputHandle;
use timely::worker::Worker;
use timely::{Bincode, WorkerConfig};

use crate::message::{Command, Message, Reply};
use crate::row::Shape;
use crate::share::Share;

/// How often a worker that is settling reports.
const REPORT_EVERY: Duration = Duration::from_millis(50);

/// A message, after the number of its sender.
type Envelope = Bincode<(usize, Message)>;

/// What a worker leaves to the code that runs it.
pub(crate) enum Event {
    Reply(usize, Reply),
    /// A command that concerns the whole process.
    Command(usize, Command),
}

pub(crate) struct Node {
    pub shape: Shape,
    worker: Worker,
    share: Share,
    senders: Vec<Box<dyn Push<Envelope>>>,
    receiver: Box<dyn Pull<Envelope>>,
    events: VecDeque<Event>,
    /// While it settles: who asked, and when that one last heard.
    settling: Option<(usize, Instant)>,
    /// The input of an empty dataflow. As long as that lasts, a message wakes the worker.
    _alarm: InputHandle<u32, timely::container::CapacityContainerBuilder<Vec<()>>>,
}

impl Node {
    pub fn new(allocator: Allocator, shape: Shape, share: Share) -> Node {
        let mut worker = Worker::new(WorkerConfig::default(), allocator, Some(Instant::now()));
        let (senders, receiver) =
            worker.allocate(worker.new_identifier(), [worker.next_dataflow_index()].into());
        let mut alarm = InputHandle::new();
        worker.dataflow(|scope| _ = alarm.to_stream(scope));
        Node {
            shape,
            worker,
            share,
            senders,
            receiver,
            events: VecDeque::new(),
            settling: None,
            _alarm: alarm,
        }
    }

    pub fn everyone(&self) -> Range<usize> {
        0..self.shape.workers()
    }

    /// The workers of this process.
    pub fn neighbours(&self) -> Range<usize> {
        let first = self.worker.index() / self.shape.threads * self.shape.threads;
        first..first + self.shape.threads
    }

    fn send(&mut self, to: usize, message: Message) {
        self.senders[to].send((self.worker.index(), message).into());
        self.senders[to].done();
    }

    pub fn reply(&mut self, to: usize, reply: Reply) {
        if to == self.worker.index() {
            self.events.push_back(Event::Reply(to, reply));
        } else {
            self.send(to, Message::Reply(reply));
        }
    }

    /// This worker is served last, so that the others need not wait for it.
    pub fn tell(&mut self, workers: impl Iterator<Item = usize>, command: &Command) -> usize {
        let (own, others): (Vec<usize>, Vec<usize>) = workers.partition(|&to| to == self.worker.index());
        others.iter().for_each(|&to| self.send(to, Message::Command(command.clone())));
        own.iter().for_each(|&from| self.serve(from, command.clone()));
        own.len() + others.len()
    }

    /// The reply of each, in any order. News of an abandoned settling is passed over.
    pub fn ask(&mut self, workers: impl Iterator<Item = usize>, command: &Command) -> Vec<Reply> {
        let (asked, mut replies) = (self.tell(workers, command), Vec::new());
        while replies.len() < asked {
            match self.next_event() {
                Some(Event::Reply(_, Reply::Progress(_) | Reply::Settled(..))) | None => {}
                Some(Event::Reply(_, reply)) => replies.push(reply),
                Some(Event::Command(..)) => unreachable!("one who asks is not told"),
            }
        }
        replies
    }

    /// Works or waits a little, unless there is an event already. Unparking the thread ends the wait.
    pub fn next_event(&mut self) -> Option<Event> {
        if self.events.is_empty() {
            self.receive();
        }
        if self.events.is_empty() {
            self.worker.step_or_park(self.settling.map(|_| REPORT_EVERY));
            self.report();
            self.receive();
        }
        self.events.pop_front()
    }

    fn receive(&mut self) {
        while let Some(Bincode { payload: (from, message) }) = self.receiver.recv() {
            match message {
                Message::Reply(reply) => self.events.push_back(Event::Reply(from, reply)),
                Message::Command(command) => self.serve(from, command),
            }
        }
    }

    fn report(&mut self) {
        let Some((asker, last)) = self.settling else { return };
        if self.share.has_settled() || self.share.has_halted() {
            self.settling = None;
            let settled = Reply::Settled(self.share.status(), self.share.take_changes());
            self.reply(asker, settled);
        } else if last.elapsed() >= REPORT_EVERY {
            self.settling = Some((asker, Instant::now()));
            self.reply(asker, Reply::Progress(self.share.status()));
        }
    }

    fn serve(&mut self, from: usize, command: Command) {
        let reply = match command {
            Command::Edit(edits) => Reply::Withdrew(self.share.edit(edits)),
            Command::Scan(scan) => Reply::Rows(self.share.scan(scan)),
            Command::Undo => {
                self.share.undo();
                Reply::Done
            }
            Command::Abandon => {
                self.settling = None;
                self.share.abandon(&mut self.worker);
                Reply::Done
            }
            Command::Settle(bounds) => {
                self.settling = Some((from, Instant::now()));
                return self.share.start(&mut self.worker, bounds);
            }
            Command::Write(_) | Command::Publish => {
                return self.events.push_back(Event::Command(from, command));
            }
        };
        self.reply(from, reply);
    }
}
