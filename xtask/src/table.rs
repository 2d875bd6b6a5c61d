//! Tables in Markdown, which read well on a terminal and paste into the docs.

use std::time::Duration;

use itertools::Itertools;

pub fn print(title: &str, header: &[&str], rows: &[Vec<String>]) {
    let header = header.iter().map(ToString::to_string).collect_vec();
    let widths = (0..header.len())
        .map(|j| rows.iter().chain([&header]).map(|row| row[j].chars().count()).max().unwrap_or(0))
        .collect_vec();
    let rule = widths.iter().map(|width| "-".repeat(*width)).collect_vec();
    println!("{title}\n");
    for row in [&header, &rule].into_iter().chain(rows) {
        println!(
            "| {} |",
            row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).join(" | ")
        );
    }
    println!();
}

pub fn duration(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds if seconds < 0.01 => format!("{:.1} ms", 1e3 * seconds),
        seconds if seconds < 1.0 => format!("{:.0} ms", 1e3 * seconds),
        seconds => format!("{seconds:.2} s"),
    }
}
