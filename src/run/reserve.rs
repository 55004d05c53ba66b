//! Room set aside, so that the status can still say that the disk is full.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};

use super::folder::{RESERVE, STATUS};
use super::{Folder, Status};

const BYTES: usize = 64 << 10;
/// Two, so that the one being filled is never the one being read.
const SLOTS: [&str; 2] = ["a", "b"];

pub struct Reserve<'a> {
    folder: &'a Folder,
    next: usize,
}

impl<'a> Reserve<'a> {
    /// Takes the room if there is any.
    pub fn new(folder: &'a Folder) -> Self {
        let room = folder.file(RESERVE);
        let _ = fs::remove_dir_all(&room);
        let fill = |slot: &&str| fs::write(room.join(slot), vec![b' '; BYTES]);
        let _ = fs::create_dir(&room).and_then(|()| SLOTS.iter().try_for_each(fill));
        Self { folder, next: 0 }
    }

    /// Overwrites a slot where it lies, and then gives it the status's name as well.
    pub fn publish(&mut self, status: &Status) -> io::Result<()> {
        let mut json = serde_json::to_vec(status)?;
        if json.len() > BYTES {
            return Err(ErrorKind::FileTooLarge.into());
        }
        json.resize(BYTES, b' ');
        let [slot, link] =
            [SLOTS[self.next], "link"].map(|name| self.folder.file(RESERVE).join(name));
        OpenOptions::new().write(true).open(&slot)?.write_all(&json)?;
        fs::hard_link(slot, &link)?;
        fs::rename(link, self.folder.file(STATUS))?;
        self.next = 1 - self.next;
        Ok(())
    }

    pub fn release(&self) {
        let _ = fs::remove_dir_all(self.folder.file(RESERVE));
    }
}
