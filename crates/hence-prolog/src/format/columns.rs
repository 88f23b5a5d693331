//! Text laid out between column stops.

const TAB_WIDTH: usize = 8;

/// The column reached by writing `text` from column `start`.
pub(crate) fn column_after(start: usize, text: &str) -> usize {
    let (start, line) = text.rsplit_once('\n').map_or((start, text), |(_, line)| (0, line));
    line.chars()
        .fold(start, |column, c| if c == '\t' { (column / TAB_WIDTH + 1) * TAB_WIDTH } else { column + 1 })
}

pub(super) struct Columns {
    text: String,
    column: usize,
    last_stop: usize,
    /// The offsets since the last stop at which padding may go, with the character to pad with.
    fills: Vec<(usize, char)>,
}

impl Columns {
    pub fn new(column: usize) -> Columns {
        Columns { text: String::new(), column, last_stop: 0, fills: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.text.len()
    }

    pub fn column(&self) -> usize {
        self.column
    }

    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.column = column_after(self.column, text);
        if text.contains('\n') {
            self.last_stop = 0;
            self.fills.clear();
        }
    }

    pub fn fill_here(&mut self, with: char) {
        self.fills.push((self.text.len(), with));
    }

    pub fn stop_after(&mut self, width: usize) {
        self.stop_at(self.last_stop + width);
    }

    /// Pads up to `column`: evenly at the fills, or else at the end. What is over goes round from the middle fill.
    pub fn stop_at(&mut self, column: usize) {
        if self.fills.is_empty() {
            self.fill_here(' ');
        }
        let padding = column.saturating_sub(self.column);
        let count = self.fills.len();
        for (index, (offset, with)) in self.fills.drain(..).enumerate().rev() {
            let turn = (index + count - count / 2) % count;
            let width = padding / count + usize::from(turn < padding % count);
            self.text.insert_str(offset, &with.to_string().repeat(width));
        }
        self.column += padding;
        self.last_stop = self.column;
    }

    pub fn finish(self) -> String {
        self.text
    }
}
