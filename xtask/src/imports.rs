//! `check-imports`: no module of a crate may depend on itself through others.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use syn::visit::Visit;
use syn::{ItemMod, ItemUse, UseTree};

type Segments = Vec<String>;

/// The paths that one file mentions.
#[derive(Default)]
struct Module {
    /// What each imported name stands for.
    imports: BTreeMap<String, Segments>,
    /// The paths that its own code needs. A re-export is not among them.
    uses: Vec<Segments>,
}

fn leaves(tree: &UseTree, prefix: &[String]) -> Vec<(String, Segments)> {
    let with = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
    match tree {
        UseTree::Path(path) => leaves(&path.tree, &with(&path.ident)),
        UseTree::Name(leaf) => vec![(leaf.ident.to_string(), with(&leaf.ident))],
        UseTree::Rename(leaf) => vec![(leaf.rename.to_string(), with(&leaf.ident))],
        UseTree::Glob(_) => vec![("*".to_owned(), prefix.to_vec())],
        UseTree::Group(group) => group.items.iter().flat_map(|tree| leaves(tree, prefix)).collect(),
    }
}

impl Visit<'_> for Module {
    /// The modules that stand inside a file are its tests.
    fn visit_item_mod(&mut self, _: &ItemMod) {}

    /// `pub(in path)` needs nothing of that module.
    fn visit_vis_restricted(&mut self, _: &syn::VisRestricted) {}

    fn visit_item_use(&mut self, item: &ItemUse) {
        for (name, path) in leaves(&item.tree, &[]) {
            self.uses.extend(matches!(item.vis, syn::Visibility::Inherited).then(|| path.clone()));
            self.imports.insert(name, path);
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let segments = path.segments.iter().map(|segment| segment.ident.to_string()).collect_vec();
        self.uses.extend((segments.len() > 1).then_some(segments));
        syn::visit::visit_path(self, path);
    }
}

struct Crate(BTreeMap<Segments, Module>);

impl Crate {
    /// From each file's path below `src`, and its text.
    fn parse(files: impl IntoIterator<Item = (String, String)>) -> Result<Self> {
        let module = |(path, text): (String, String)| {
            let segments = path.trim_end_matches(".rs").split(['/', '\\']);
            let name = segments.filter(|segment| !["mod", "lib", "main"].contains(segment));
            let mut module = Module::default();
            module.visit_file(&syn::parse_file(&text)?);
            Ok((name.map(str::to_owned).collect(), module))
        };
        files.into_iter().map(module).collect::<Result<_>>().map(Self)
    }

    /// The module that defines what a path names, unless that is in another crate.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<&Segments> {
        let mut at = from.to_vec();
        for (k, segment) in path.iter().enumerate() {
            let child = [&at[..], std::slice::from_ref(segment)].concat();
            match (segment.as_str(), self.0.get(&at)?.imports.get(segment)) {
                ("crate", _) => at.clear(),
                ("super", _) => _ = at.pop(),
                ("self", _) => {}
                _ if self.0.contains_key(&child) => at = child,
                _ if k == 0 => return None,
                (_, Some(origin)) => return self.resolve(&at, origin),
                _ => break,
            }
        }
        self.0.get_key_value(&at).map(|(name, _)| name)
    }

    fn circles(&self) -> Vec<String> {
        let mut graph = DiGraph::<&Segments, ()>::new();
        let nodes: BTreeMap<_, _> =
            self.0.keys().map(|name| (name, graph.add_node(name))).collect();
        for (name, module) in &self.0 {
            for used in module.uses.iter().filter_map(|path| self.resolve(name, path)) {
                graph.add_edge(nodes[name], nodes[used], ());
            }
        }
        let circles = kosaraju_scc(&graph).into_iter().filter(|modules| modules.len() > 1);
        circles
            .map(|modules| {
                modules
                    .iter()
                    .map(|node| format!("::{}", graph[*node].join("::")))
                    .sorted()
                    .join(", ")
            })
            .collect()
    }
}

pub fn check(root: &Path) -> Result<()> {
    let mut faults = Vec::new();
    for folder in fs::read_dir(root.join("crates"))? {
        let (source, mut files) = (folder?.path().join("src"), Vec::new());
        for entry in walkdir::WalkDir::new(&source) {
            let path = entry?.into_path();
            if path.extension().is_some_and(|extension| extension == "rs") {
                files.push((
                    path.strip_prefix(&source)?.display().to_string(),
                    fs::read_to_string(&path)?,
                ));
            }
        }
        faults.extend(
            Crate::parse(files)?
                .circles()
                .iter()
                .map(|circle| format!("{}: {circle}", source.display())),
        );
    }
    ensure!(faults.is_empty(), "these modules import each other:\n{}", faults.join("\n"));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_circle_is_found_through_a_re_export_and_a_written_path() {
        let circles = |second: &str| {
            let files =
                [("lib.rs", "pub use b::B;"), ("a.rs", "use crate::B;"), ("b/mod.rs", second)];
            Crate::parse(files.map(|(path, text)| (path.to_owned(), text.to_owned())))
                .unwrap()
                .circles()
        };
        assert_eq!(circles("fn f() { super::a::g() }"), ["::a, ::b"]);
        assert!(circles("use other::a;").is_empty());
    }

    #[test]
    fn the_example_in_each_readme_needs_no_other_crate() {
        for folder in fs::read_dir(crate::root().join("crates")).unwrap().map(Result::unwrap) {
            let name = folder.file_name().display().to_string().replace('-', "_");
            let page = fs::read_to_string(folder.path().join("README.md")).unwrap();
            let example = page.split("```").nth(1).unwrap();
            let words = example.split(|c: char| !c.is_alphanumeric() && c != '_');
            let others = words
                .filter(|word| (word.starts_with("mci") || *word == "malachite") && *word != name);
            assert!(example.starts_with("sh") || others.count() == 0, "{name}");
        }
    }

    #[test]
    fn the_workspace_has_none() {
        check(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))).unwrap();
    }
}
