//! The cells of a system in two variables, beside their tropical roots.

use itertools::Itertools;
use malachite::Natural;
use mci_homotopy::MixedCell;
use mci_models::System;

use super::canvas::{Canvas, FAINT, INK, PALETTE, Point, mean};
use super::float;
use crate::report::{counted, tuple};

/// Each cell comes with its number of real roots, if that is known.
pub fn cells(system: &System, cells: &[(&MixedCell, Option<Natural>)]) -> String {
    let support = system
        .eci()
        .exponents()
        .iter()
        .map(|exponent| [0, 1].map(|k| exponent[k] as f64))
        .collect_vec();
    let colours = || PALETTE.into_iter().cycle();
    let mut canvas = Canvas::new(2);
    canvas.panel(
        0,
        &format!(
            "Support in {}, and {}",
            tuple(system.variables()),
            counted(cells.len(), "mixed cell")
        ),
        &support,
    );
    // Segments that several cells share are drawn ever thinner, so that each stays visible.
    let mut uses = cells.iter().flat_map(|(cell, _)| cell.blocks()).counts();
    for ((cell, _), colour) in cells.iter().zip(colours()) {
        for block in cell.blocks() {
            match &block.iter().map(|&element| support[element]).collect_vec()[..] {
                &[from, to] => {
                    let layer =
                        uses.get_mut(block).map_or(1, |uses| std::mem::replace(uses, *uses - 1));
                    canvas.line(from, to, colour, (3.5 * layer as f64).min(16.0), false);
                }
                triangle => canvas.polygon(triangle, colour, 0.25),
            }
        }
    }
    for (element, &point) in support.iter().enumerate() {
        let is_used = cells
            .iter()
            .any(|(cell, _)| cell.blocks().iter().any(|block| block.contains(&element)));
        canvas.dot(point, 3.0, if is_used { INK } else { FAINT }, true);
        if support.len() <= 40 && !support[..element].contains(&point) {
            canvas.label(point, mean(&support), &system.monomial(element));
        }
    }

    let roots: Vec<Point> =
        cells.iter().map(|(cell, _)| [0, 1].map(|k| float(cell.root()[k].clone()))).collect();
    canvas.panel(1, "Tropical roots", &[&roots[..], &[[0.0; 2]]].concat());
    canvas.axes([0.0; 2]);
    for (((cell, real), &root), colour) in cells.iter().zip(&roots).zip(colours()) {
        canvas.dot(root, 6.0, colour, real.as_ref().is_none_or(|real| *real > 0u32));
        canvas.label(
            root,
            root,
            &real.as_ref().map_or_else(
                || cell.volume().to_string(),
                |real| format!("{real} of {}", cell.volume()),
            ),
        );
    }
    let legend = if cells.iter().any(|(_, real)| real.is_some()) {
        "A filled root stands for real solutions, and says how many of all."
    } else {
        "Each root is labelled with its cell's volume."
    };
    canvas.finish(&format!(
        "A cell is a triangle or two segments, in the colour of its root. {legend}"
    ))
}
