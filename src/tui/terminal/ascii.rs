//! Stand-ins for the dashboard's own glyphs, on a terminal that has only ASCII.

use ratatui::buffer::Buffer;

use crate::tui::widgets::Dots;

/// Replaces the glyphs, one column for one. The letters of users' names stay as they are.
pub fn convert(buffer: &mut Buffer) {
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
        '▄' | '━' => '=',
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
        _ => return Dots::of(glyph).map(Dots::ascii),
    })
}
