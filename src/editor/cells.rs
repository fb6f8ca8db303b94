//! A block of text as cells: what to draw for each cluster, tombstone and line end.

use super::blocks::{Block, clusters};
use super::signs::sign_for;
use crate::text::{Document, Piece};
use crate::ttf::{ClientId, ModelPos, ViewPos};
use std::ops::Range;
use unicode_width::UnicodeWidthStr;

/// The most tombstones whose text is drawn between two visible characters, and in one block. The
/// rest are drawn as a count.
const GAP_TOMBSTONES: u32 = 2000;
const BLOCK_TOMBSTONES: u32 = 4000;
/// A cluster is drawn with at most this many bytes, however many combining marks it has.
const CLUSTER_BYTES: usize = 64;
const CLUSTER_COLUMNS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    /// A space or a tab.
    Blank,
    /// A sign that stands for an invisible character.
    Control,
    /// A line break, or the end of the text.
    End,
    Tombstone,
    /// One character of a count such as "†1200", which stands for tombstones whose text is not
    /// drawn.
    Count,
    /// Text that an input method is composing, and that is not in the document yet.
    Composing,
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub kind: Kind,
    /// How many visible characters precede it.
    pub view: ViewPos,
    /// How many visible characters it stands for.
    pub len: u32,
    pub model: ModelPos,
    /// Who wrote it or, for a tombstone, who deleted it.
    pub client: ClientId,
    pub pending: bool,
    /// Whether a pending delete lies right before it. Set only when tombstones are not shown.
    pub after_pending_delete: bool,
    pub right_to_left: bool,
    pub column: u16,
    pub width: u16,
    pub(super) bytes: Range<u32>,
}

impl Cell {
    /// Whether it stands for something in the view, unlike a tombstone or text being composed.
    pub fn is_real(&self) -> bool {
        matches!(self.kind, Kind::Text | Kind::Blank | Kind::Control | Kind::End)
    }

    pub fn is_in(&self, range: &Range<ViewPos>) -> bool {
        self.len > 0 && range.start.max(self.view) < range.end.min(self.view + self.len)
    }

    /// Whether it lies in one of `ranges`, which must be in rising order.
    pub fn is_in_any(&self, ranges: &[Range<ViewPos>]) -> bool {
        let next = ranges.partition_point(|range| range.end <= self.view);
        ranges.get(next).is_some_and(|range| self.is_in(range))
    }

    /// The column of its edge where reading starts or, if `trailing`, ends.
    pub fn edge(&self, trailing: bool) -> u16 {
        self.column + if trailing == self.right_to_left { 0 } else { self.width }
    }
}

/// The cells of one block, in reading order. Wrapping sets their columns.
#[derive(Default)]
pub struct Cells {
    pub cells: Vec<Cell>,
    /// What the cells draw. It holds no control character but the tab.
    pub text: String,
    tombstones: u32,
}

impl Cells {
    pub fn new(
        document: &Document,
        block: &Block,
        tombstones: bool,
        composing: Option<(ViewPos, &str)>,
    ) -> Self {
        let Range { start, end } = block.range;
        let text = document.slice(start..end);
        let mut out = Self::default();
        out.cells.reserve((end - start) as usize + 1);
        out.text.reserve(text.len() + 1);
        let mut pieces = document.pieces(start..end + 1).peekable();
        let mut composing = composing.filter(|(at, _)| *at >= start);
        let mut view = start;
        let mut gap = match start.0.checked_sub(1) {
            Some(before) => document.view_to_model(ViewPos(before)) + 1,
            None => ModelPos(0),
        };
        for (cluster, len) in clusters(&text).chain(block.ends_line.then_some(("\n", 1))) {
            while pieces.next_if(|piece| piece.view + piece.len <= view).is_some() {}
            let piece = pieces.peek().copied();
            let model = piece.map_or(ModelPos(document.model_len()), |p| p.at + (view - p.view));
            let mut cell = Cell {
                kind: Kind::Text,
                view,
                len: 0,
                model,
                client: piece.map_or(ClientId::NOBODY, |piece| piece.author),
                pending: false,
                after_pending_delete: false,
                right_to_left: false,
                column: 0,
                width: 1,
                bytes: 0..0,
            };
            if let Some((_, text)) = composing.take_if(|(at, _)| *at < view + len) {
                out.push_text(text, Cell { kind: Kind::Composing, model: gap, ..cell.clone() });
            }
            if gap < model && tombstones {
                out.push_tombstones(document, gap..model, &cell);
            } else if gap < model {
                let pending =
                    |at| document.model_pieces(at..model).next().is_some_and(|p| p.pending);
                cell.after_pending_delete = pending(gap) || pending(model - 1);
            }
            cell.len = piece.map_or(0, |_| len);
            cell.pending = piece.is_some_and(|piece| piece.pending);
            view = view + len;
            gap = model + len;
            // A cluster can span pieces, as when a mark was added to someone else's letter.
            while pieces.next_if(|piece| piece.view + piece.len < view).is_some() {
                if let Some(piece) = pieces.peek() {
                    cell.pending |= piece.pending;
                    gap = piece.at + (view - piece.view);
                }
            }
            out.push(cluster, cell);
        }
        out
    }

    fn push(&mut self, cluster: &str, mut cell: Cell) {
        let start = self.text.len() as u32;
        let first = cluster.chars().next().unwrap_or(' ');
        let real = cell.kind == Kind::Text;
        if real && matches!(cluster, " " | "\t" | "\n") {
            cell.kind = if first == '\n' { Kind::End } else { Kind::Blank };
            self.text.push(if first == '\t' { '\t' } else { ' ' });
        } else if let Some(sign) = sign_for(first) {
            cell.kind = if real { Kind::Control } else { cell.kind };
            self.text.push(sign);
        } else if cluster.len() == 1 {
            self.text.push(first);
        } else {
            let cluster = &cluster[..cluster.floor_char_boundary(CLUSTER_BYTES)];
            let width = cluster.width();
            self.text.extend((width == 0).then_some('◌'));
            self.text.push_str(cluster);
            cell.width = width.clamp(1, CLUSTER_COLUMNS) as u16;
        }
        cell.bytes = start..self.text.len() as u32;
        self.cells.push(cell);
    }

    fn push_text(&mut self, text: &str, mut cell: Cell) {
        for (cluster, len) in clusters(text) {
            self.push(cluster, cell.clone());
            cell.model = cell.model + if cell.kind == Kind::Tombstone { len } else { 0 };
        }
    }

    /// Adds the tombstones in `gap`, which lie before `next`.
    fn push_tombstones(&mut self, document: &Document, gap: Range<ModelPos>, next: &Cell) {
        let like = |kind, piece: &Piece| Cell {
            kind,
            model: piece.at,
            client: piece.hidden_by.unwrap_or(ClientId::NOBODY),
            pending: piece.pending,
            ..next.clone()
        };
        let mut allowed = GAP_TOMBSTONES.min(BLOCK_TOMBSTONES - self.tombstones);
        let mut at = gap.start;
        while let Some(first) = document.model_pieces(at..gap.end).next() {
            let (mut count, mut cost) = (0, allowed.min(1));
            if allowed == 0 {
                count = gap.end - at;
            } else if first.text.is_empty() {
                let rest = document.model_pieces(at..gap.end).take(allowed as usize);
                for piece in rest.take_while(|piece| piece.text.is_empty()) {
                    (count, cost) = (count + piece.len, allowed.min(cost + 1));
                }
            } else {
                cost = first.len.min(allowed);
                let bytes = str_indices::chars::to_byte_idx(first.text, cost as usize);
                self.push_text(&first.text[..bytes], like(Kind::Tombstone, &first));
                at = at + cost;
            }
            if count > 0 {
                self.push_text(&format!("†{count}"), like(Kind::Count, &first));
            }
            (at, allowed) = (at + count, allowed - cost);
            self.tombstones += cost;
        }
    }
}
