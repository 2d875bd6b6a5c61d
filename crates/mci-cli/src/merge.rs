//! `merge`: joins the parts of a count or a batch, once it is sure that they make up one whole.

use std::collections::BTreeMap;
use std::path::Path;

use itertools::Itertools;
use malachite::Natural;
use mci_homotopy::Shard;
use serde_json::{Value, json};

use crate::args::{Common, MergeArgs};
use crate::commands::count::headline;
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::report::{Report, counted};
use crate::terminal::Terminal;
use crate::{batch, json, output};

/// The keys on which all parts must agree, and what a difference means.
const AGREEMENTS: [(&str, &str); 5] = [
    ("version", "another version of mci"),
    ("input", "another input"),
    ("settings", "another seed or other flags"),
    ("count", "a split into another number of parts"),
    ("partition", "a build of mci that splits the work differently"),
];

/// What a part says about itself.
pub fn label(shard: Shard, input: &str, settings: &[String]) -> Value {
    json!({ "index": shard.index() + 1, "count": shard.count(), "input": input, "settings": settings, "version": env!("CARGO_PKG_VERSION") })
}

struct Part {
    name: String,
    /// The one object of a count, or the records of a batch.
    objects: Vec<Value>,
}

impl Part {
    fn read(path: &Path) -> Result<Self> {
        let Input { name, bytes, .. } = Input::read(path)?;
        let objects = Self::parse(&bytes).map_err(|failure| failure.in_file(&name))?;
        Ok(Self { name, objects })
    }

    fn parse(bytes: &[u8]) -> Result<Vec<Value>> {
        let unfinished = |what: &str| {
            Failure::input(
                format!("this is not a finished part: {what}"),
                "run that part again, with --shard and --json",
            )
        };
        let (text, _) = mci_models::decode(bytes)?;
        let objects = match serde_json::from_str::<Value>(&text) {
            Ok(count) if count.get("file").is_none() => vec![count],
            _ => batch::parse_records(text.as_bytes())
                .map_or_else(|_| Vec::new(), |(records, _)| records.into_values().collect()),
        };
        objects.iter().try_for_each(json::require_known_version)?;
        let label = &objects.first().ok_or_else(|| unfinished("it holds no result"))?["shard"];
        let is_numbered = label["index"]
            .as_u64()
            .zip(label["count"].as_u64())
            .is_some_and(|(index, count)| (1..=count).contains(&index));
        if !is_numbered || objects.iter().any(|object| object["shard"] != *label) {
            return Err(unfinished("it was not made by one run with --shard"));
        }
        match label["files"].as_u64().filter(|files| *files != objects.len() as u64) {
            Some(files) => {
                Err(unfinished(&format!("it has {} of its {files} records", objects.len())))
            }
            None => Ok(objects),
        }
    }

    fn label(&self) -> &Value {
        &self.objects[0]["shard"]
    }
}

pub fn run(args: &MergeArgs, common: &Common, terminal: &Terminal) -> Result<()> {
    let parts: Vec<Part> = args.parts.iter().map(|path| Part::read(path)).try_collect()?;
    args.destination
        .output
        .iter()
        .cartesian_product(&args.parts)
        .try_for_each(|(path, part)| output::require_writable(path, part))?;
    require_one_whole(&parts)?;
    let is_batch = parts[0].label().get("files").is_some();
    let mut objects = parts.into_iter().flat_map(|part| part.objects).collect_vec();
    objects
        .iter_mut()
        .filter_map(Value::as_object_mut)
        .for_each(|object| _ = object.shift_remove("shard"));
    if is_batch {
        terminal.note(&batch::tally(objects.iter()));
        return batch::deliver(
            &args.destination,
            &objects
                .into_iter()
                .map(|record| (batch::file_of(&record).to_owned(), record))
                .collect(),
        );
    }
    let report = sum(&objects)?;
    match &args.destination.output {
        _ if args.destination.is_csv() => {
            Err(Failure::input("only a batch can be written as CSV", "leave out --csv"))
        }
        Some(path) => output::write(path, &format!("{}\n", report.into_json())),
        None => report.print(common, terminal),
    }
}

fn require_one_whole(parts: &[Part]) -> Result<()> {
    let first = &parts[0];
    let mut seen = BTreeMap::new();
    for part in parts {
        let refuse =
            |message: String, remedy| Err(Failure::input(message, remedy).in_file(&part.name));
        let is_other_command = part.label().get("files").is_none()
            && part.objects[0]["command"] != first.objects[0]["command"];
        let difference = AGREEMENTS
            .iter()
            .find(|(key, _)| part.label()[key] != first.label()[key])
            .map(|(_, meaning)| *meaning);
        if let Some(difference) = difference.or(is_other_command.then_some("another command")) {
            return refuse(
                format!("this part comes from {difference} than {}", first.name),
                "run every part with the same program, file and flags",
            );
        }
        if let Some(earlier) = seen.insert(part.label()["index"].as_u64(), &part.name) {
            return refuse(
                format!("part {} is repeated; {earlier} holds it too", part.label()["index"]),
                "name each part once",
            );
        }
    }
    let count = first.label()["count"].as_u64().unwrap_or(0);
    let missing =
        (1..=count).filter(|index| !seen.contains_key(&Some(*index))).take(20).collect_vec();
    match missing.first() {
        None => Ok(()),
        Some(index) => Err(Failure::input(
            format!("missing, of {count} parts: {}", missing.iter().join(", ")),
            format!("run each alone, as with --shard {index}/{count}"),
        )),
    }
}

/// The report of the whole count.
fn sum(parts: &[Value]) -> Result<Report> {
    let total: Option<Natural> =
        parts.iter().map(|part| json::parse::<Natural>(&part["partial_count"])).sum();
    let total = total
        .ok_or_else(|| Failure::input("a part has no partial_count", "run that part again"))?;
    let warnings =
        json::parse_list(&parts[0]["warnings"], |warning| warning.as_str().map(str::to_owned));
    let mut report = Report::new("count", warnings.unwrap_or_default());
    for (key, value) in parts[0].as_object().into_iter().flatten() {
        if key == "partial_count" {
            report.set("count", json::integer(&total))
        } else {
            report.set(key, value.clone())
        }
    }
    report.line(headline(parts[0]["meaning"].as_str().unwrap_or_default(), &total));
    report.line(format_args!("It is the sum of {}.", counted(parts.len(), "part")));
    Ok(report)
}
