//! Runs each `console` block of the README and the docs, and compares what it prints.
//! In the expected output, a line `...` stands for any lines, and a line may end in `...`.

use std::path::Path;
use std::process::Command;

use crate::{Outcome, Sandbox, root};

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match (expected, actual) {
        (["...", rest @ ..], _) => {
            (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..]))
        }
        ([line, rest @ ..], [first, others @ ..]) => {
            line.strip_suffix("...").map_or(line == first, |start| first.starts_with(start))
                && matches(rest, others)
        }
        _ => expected.is_empty() && actual.is_empty(),
    }
}

#[test]
fn the_commands_in_the_docs_print_what_the_docs_say() {
    let folder = Path::new(env!("CARGO_BIN_EXE_mci")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let pages = std::fs::read_dir(root().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root().join("README.md")]);
    let mut commands = 0;
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        let (text, sandbox) = (std::fs::read_to_string(&page).unwrap(), Sandbox::new());
        let blocks =
            text.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
        for run in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (line, expected) = run.split_once('\n').unwrap_or((run, ""));
            let script =
                format!("exec 2>&1; {}", line.replace("cargo run --release --bin mci --", "mci"));
            let printed = Outcome::from(
                Command::new("sh")
                    .args(["-c", &script])
                    .env("PATH", &path)
                    .current_dir(sandbox.path(""))
                    .output()
                    .unwrap(),
            )
            .out;
            assert!(
                matches(
                    &expected.lines().collect::<Vec<_>>(),
                    &printed.lines().collect::<Vec<_>>()
                ),
                "{}: `{line}` printed\n{printed}",
                page.display()
            );
            commands += 1;
        }
    }
    assert!(commands > 20, "only {commands} commands were found");
}

/// The names that GitHub gives to the headings of a page.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |line: &str| {
        let title = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        title.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    std::fs::read_to_string(page)
        .unwrap()
        .lines()
        .filter(|line| line.starts_with('#'))
        .map(anchor)
        .collect()
}

#[test]
fn the_links_in_the_docs_lead_somewhere() {
    let pages = ["", "docs", "docs/methods"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(root().join(folder)).unwrap());
    let mut links = 0;
    for page in pages
        .map(|entry| entry.unwrap().path())
        .filter(|page| page.extension().is_some_and(|extension| extension == "md"))
    {
        let text = std::fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in targets.filter(|link| {
            !link.starts_with("https:") && link.contains(['.', '#']) && !link.contains(' ')
        }) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(
                target.exists()
                    && (anchor.is_empty() || anchors(&target).iter().any(|own| own == anchor)),
                "{}: {link}",
                page.display()
            );
            links += 1;
        }
    }
    assert!(links > 50, "only {links} links were found");
}
