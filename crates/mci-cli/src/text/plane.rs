//! A diagram in two parameters.

use itertools::Itertools;
use mci::wording::{counted, rounded};
use mci::{PlaneReport, Region};

use super::page::Page;

pub fn plane(report: &PlaneReport) -> String {
    let (mut page, [first, second]) = (Page::default(), &report.parameters);
    let place = |[x, y]: [f64; 2]| format!("{first} = {}, {second} = {}", rounded(x), rounded(y));
    let [across, up] =
        report.ranges.map(|[low, high]| format!("from {} to {}", rounded(low), rounded(high)));
    let kinds = report
        .curves
        .iter()
        .map(|curve| curve.kind)
        .sorted()
        .dedup_with_count()
        .map(|(count, kind)| format!("{count} of {kind}s"))
        .join(", ");
    page.line(format_args!(
        "{}{} and {}, for {first} {across} and {second} {up}",
        counted(report.curves.len(), "curve"),
        if kinds.is_empty() { kinds } else { format!(" ({kinds})") },
        counted(report.regions.len(), "region")
    ));
    page.list(
        "Special points",
        report.special.iter().map(|point| format!("{} at {}", point.kind, place(point.values))),
    );
    let describe = |region: &Region| {
        let undecided = if region.undecided > 0 {
            format!(" and {} undecided", region.undecided)
        } else {
            String::new()
        };
        format!(
            "{}{}, {} stable{undecided}, as at {}",
            if region.proven { "" } else { "at least " },
            counted(region.states, "state"),
            region.stable,
            place(region.sample)
        )
    };
    let title = |region: &Region| match region.stable {
        2.. => 0,
        0 if region.proven && region.undecided == 0 => 1,
        _ => 2,
    };
    for (k, heading) in
        ["Regions with several stable states", "Regions with no stable state", "Other regions"]
            .into_iter()
            .enumerate()
    {
        page.list(
            heading,
            report.regions.iter().filter(|region| title(region) == k).map(describe).collect_vec(),
        );
    }
    page.line("Proven: the numbers at those points, for states with values from 1e-30 to 1e30. Numerical: the curves, and so the extent of each region.");
    if report.interrupted {
        page.line("The work was cut short, so curves may be missing.");
    }
    page.0
}
