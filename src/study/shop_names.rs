//! Which shop of a study a table means by a name or a path.
//!
//! Collections reuse names: `edata/la01` and `rdata/la01` are different shops. So a row counts for
//! a shop only if nothing in its path speaks against that, and no other row fits the shop better.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use crate::formats::read_file;
use crate::text::fold;

/// What a shop of a study is called, and where it lies.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ShopPath {
    /// No other shop of the study has it.
    pub name: String,
    /// The file that is read.
    pub file: PathBuf,
    /// The path as the study gives it, which a collection may spell otherwise.
    pub written: PathBuf,
}

/// How well a row's name fits a shop. The fields are in the order of their weight.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NameFit {
    has_same_contents: bool,
    shared_parts: usize,
    has_no_other_folder: bool,
    has_same_extension: bool,
}

/// For each shop, the one of `names` that means it. Paths in `names` count from `folder`.
pub fn match_names<'a>(
    shops: &[ShopPath],
    names: &[&'a str],
    folder: &Path,
) -> Vec<Option<&'a str>> {
    let names = Vec::from_iter(names.iter().map(|&name| (name, parts(Path::new(name)))));
    let fits_of = |shop: &ShopPath| {
        let paths = [parts(&shop.file), parts(&shop.written)];
        let fit = |(name, parts): &(&'a str, Vec<String>)| {
            Some((shop.fit(&paths, name, parts, folder)?, *name))
        };
        Vec::from_iter(names.iter().filter_map(fit))
    };
    let all_fits = Vec::from_iter(shops.iter().map(fits_of));
    let best_name = |(shop, own): (&ShopPath, &Vec<(NameFit, &'a str)>)| {
        let others = shops.iter().zip(&all_fits).filter(|(other, _)| other.file != shop.file);
        let theirs = Vec::from_iter(others.flat_map(|(_, fits)| fits));
        let is_ours = |&(fit, name): &(NameFit, &str)| {
            fit.has_same_contents || theirs.iter().all(|other| other.1 != name || other.0 < fit)
        };
        let mut fits = Vec::from_iter(own.iter().copied().filter(is_ours));
        fits.sort();
        match fits[..] {
            [.., (second, _), (best, _)] if second == best && !best.has_same_contents => None,
            _ => fits.pop().map(|(_, name)| name),
        }
    };
    shops.iter().zip(&all_fits).map(best_name).collect()
}

impl ShopPath {
    /// A shop of which only the name is known.
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), file: name.into(), written: name.into() }
    }

    /// None if `name` is another shop's. `own` and `theirs` are the [`parts`] of the paths.
    fn fit(
        &self,
        own: &[Vec<String>; 2],
        name: &str,
        theirs: &[String],
        folder: &Path,
    ) -> Option<NameFit> {
        let shared = |own: &Vec<String>| own.iter().zip(theirs).take_while(|(a, b)| a == b).count();
        let shared_parts = match name.to_lowercase() == self.name.to_lowercase() {
            true => theirs.len(),
            false => own.iter().map(shared).max().filter(|&shared| shared > 0)?,
        };
        let file = folder.join(name);
        let has_same_contents = file.is_file();
        if has_same_contents && read_file(&file).ok() != read_file(&self.file).ok() {
            return None;
        }
        // The folders in a shop's name tell it from its shops of one name. Beyond those, the nearest folder
        // must agree where both paths have one.
        let needed = self.name.split('/').count().max(theirs.len().min(own[1].len()).min(2));
        let extension = |path: &Path| path.extension().map(OsStr::to_ascii_lowercase);
        (has_same_contents || shared_parts >= needed).then(|| NameFit {
            has_same_contents,
            shared_parts,
            has_no_other_folder: shared_parts == theirs.len(),
            has_same_extension: extension(&file) == extension(&self.file),
        })
    }
}

/// The stem and then the folders, from the nearest, in lower case.
fn parts(path: &Path) -> Vec<String> {
    let bare = PathBuf::from(path.with_extension("").to_string_lossy().replace('\\', "/"));
    let names = bare.components().rev().take_while(|part| matches!(part, Component::Normal(_)));
    names.map(|part| fold(&part.as_os_str().to_string_lossy())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each shop is its name and its path.
    fn matched<'a>(shops: &[(&str, &str)], names: &[&'a str]) -> Vec<Option<&'a str>> {
        let shop = |&(name, path): &(&str, &str)| ShopPath {
            name: name.into(),
            file: path.into(),
            written: path.into(),
        };
        match_names(&Vec::from_iter(shops.iter().map(shop)), names, Path::new("/nowhere"))
    }

    #[test]
    fn a_shop_takes_no_row_of_another_folder() {
        let shop = [("la01", "rdata/la01.fjs")];
        assert_eq!(matched(&shop, &["edata/la01.fjs"]), [None]);
        let all = ["edata/la01.fjs", "/data/RData/la01.fjs", "la01"];
        assert_eq!(matched(&shop, &all), [Some(all[1])]);
        assert_eq!(matched(&shop, &["la01.txt", "la01.fjs"]), [Some("la01.fjs")]);
    }

    #[test]
    fn a_name_that_could_mean_two_shops_means_neither() {
        let two = [("edata/la01", "edata/la01.fjs"), ("rdata/la01", "rdata/la01.fjs")];
        assert_eq!(matched(&two, &["la01"]), [None, None]);
        assert_eq!(matched(&two, &["rdata/la01"]), [None, Some("rdata/la01")]);
        let renamed = [("e", "edata/la01.fjs"), ("r", "rdata/la01.fjs")];
        assert_eq!(matched(&renamed, &["la01", "r"]), [None, Some("r")]);
    }

    #[test]
    fn a_shop_without_a_folder_takes_a_row_only_if_it_is_the_only_one() {
        let shop = [("la01", "la01.fjs")];
        assert_eq!(matched(&shop, &["edata/la01.fjs"]), [Some("edata/la01.fjs")]);
        assert_eq!(matched(&shop, &["edata/la01.fjs", "rdata/la01.fjs"]), [None]);
    }
}
