//! The files that a study reads, which no report may overwrite.

use std::path::PathBuf;

use super::finding::Base;
use super::{Scope, StudyFile, shops};
use crate::error::Result;
use crate::pipeline::{Setting, Table};

impl StudyFile {
    /// Its shops, lists of shops, bounds and fronts.
    pub fn inputs(&self, scope: &Scope) -> Result<Vec<PathBuf>> {
        let base = Base::new(self.folder.as_deref(), scope.instances.as_deref())?;
        let section = |name| self.table.get(name).and_then(|it| it.table().ok());
        let sections: [Option<&Table>; 2] = ["race", "taguchi"].map(section);
        let tests = sections.into_iter().filter_map(|section| section?.get("test"));
        let mut named =
            Vec::from_iter(["bounds", "fronts"].iter().filter_map(|key| self.table.get(key)));
        let mut files = Vec::new();
        for listed in self.table.get("shops").into_iter().chain(tests) {
            // A list that cannot be read whole has been cut down by `--shops`.
            let read = shops::read(listed.list()?, &base, &[])
                .or_else(|_| shops::read(listed.list()?, &base, &scope.shops));
            files.extend(read?.into_iter().map(|shop| shop.file));
            named.extend(listed.list()?);
        }
        let names = named.into_iter().map(Setting::text).filter_map(Result::ok);
        files.extend(names.filter_map(|name| base.find(name).ok()).flatten());
        Ok(files)
    }
}
