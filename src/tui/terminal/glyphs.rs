//! Braille characters as grids of dots, and stand-ins for a terminal that has only ASCII.

use ratatui::buffer::Buffer;

/// Replaces the glyphs, one column for one. The letters of users' names stay as they are.
pub fn to_ascii(buffer: &mut Buffer) {
    for cell in &mut buffer.content {
        if let Some(plain) = cell.symbol().parse().ok().and_then(stand_in) {
            cell.set_char(plain);
        }
    }
}

fn stand_in(glyph: char) -> Option<char> {
    Some(match glyph {
        '█' | '▇' | '┃' | '■' => '#',
        '▓' => '%',
        '▒' => '@',
        '▆' | '●' | '◊' => '*',
        '▅' | '┬' | '┴' | '├' | '┤' | '└' | '┘' | '┌' | '┐' | '✓' => '+',
        '▄' | '━' | '═' => '=',
        '▃' | '─' | '–' => '-',
        '▂' | '·' | '┄' => '.',
        '▁' => '_',
        '│' | '‖' | '▏' => '|',
        '░' | '┊' => ':',
        '╎' => '\'',
        '╌' | '…' | '≈' => '~',
        '»' | '→' | '▸' => '>',
        '←' => '<',
        '↑' | '▴' => '^',
        '↓' => 'v',
        '○' | '•' => 'o',
        '×' => 'x',
        '◆' => '!',
        char::REPLACEMENT_CHARACTER => '?',
        _ => return BrailleDots::of(glyph).map(BrailleDots::ascii),
    })
}

/// A braille character: two dots across and four down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BrailleDots(u8);

impl BrailleDots {
    const BLANK: u32 = 0x2800;
    /// Each row's left and right dot, from the top.
    const BITS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

    pub fn of(glyph: char) -> Option<Self> {
        u32::from(glyph).checked_sub(Self::BLANK)?.try_into().ok().map(Self)
    }

    pub fn with(self, column: usize, row: usize) -> Self {
        Self(self.0 | Self::BITS[row][column])
    }

    pub fn glyph(self) -> char {
        char::from_u32(Self::BLANK + u32::from(self.0)).unwrap_or(' ')
    }

    /// The ASCII character that looks most like it.
    pub fn ascii(self) -> char {
        let rows = Self::BITS.map(|[left, right]| self.0 & (left | right) != 0);
        let is_one_dot = self.0.count_ones() == 1;
        match rows {
            [true, true, true, _] | [_, true, true, true] => '|',
            [true, _, false, false] => '\'',
            _ if is_one_dot => '.',
            [false, false, _, true] => '_',
            [false, _, _, false] => '-',
            _ => ':',
        }
    }
}
