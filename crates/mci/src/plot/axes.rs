//! The frame of a diagram, with its ticks and labels.

use std::fmt::Write;

use super::canvas::{INK, Point, escaped};
use crate::wording::rounded;

pub(super) const WIDTH: f64 = 640.0;
pub(super) const LEFT: f64 = 85.0;
pub(super) const RIGHT: f64 = 25.0;
pub(super) const TOP: f64 = 48.0;

/// An axis is logarithmic if it spans this ratio.
pub(super) const WIDE: f64 = 100.0;

pub(super) struct Axis {
    pub(super) range: [f64; 2],
    pub(super) is_logarithmic: bool,
    pub(super) pixels: [f64; 2],
}

impl Axis {
    /// The axis of a parameter.
    pub(super) fn over(range: [f64; 2], pixels: [f64; 2]) -> Self {
        Self { range, is_logarithmic: range[0] > 0.0 && range[1] >= WIDE * range[0], pixels }
    }

    fn scaled(&self, value: f64) -> f64 {
        if self.is_logarithmic { value.max(f64::MIN_POSITIVE).log10() } else { value }
    }

    pub(super) fn pixel(&self, value: f64) -> f64 {
        let [low, high] = self.range.map(|end| self.scaled(end));
        self.pixels[0]
            + (self.pixels[1] - self.pixels[0])
                * ((self.scaled(value) - low) / (high - low)).clamp(-1.0, 2.0)
    }

    /// Round values, about five of them.
    fn ticks(&self) -> Vec<f64> {
        let [low, high] = self.range.map(|end| self.scaled(end));
        let decade = 10f64.powf(((high - low) / 7.0).log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|factor| factor * decade)
            .into_iter()
            .find(|step| (high - low) / step <= 7.0)
            .unwrap_or(decade);
        let step = if self.is_logarithmic { step.max(1.0) } else { step };
        let multiples = (0..12)
            .map(|k| ((low / step - 1e-9).ceil() + f64::from(k)) * step)
            .take_while(|tick| *tick <= high + 1e-9 * step);
        multiples.map(|tick| if self.is_logarithmic { 10f64.powf(tick) } else { tick }).collect()
    }
}

pub(super) fn text(svg: &mut String, [x, y]: Point, anchor: &str, size: u32, text: &str) {
    _ = writeln!(
        svg,
        r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" font-size="{size}" fill="{INK}">{}</text>"#,
        escaped(text)
    );
}

/// Draws the frame with the name of its vertical axis, and opens a group that is clipped to it.
pub(super) fn open_panel(svg: &mut String, across: &Axis, up: &Axis, name: &str) {
    let ([left, right], [bottom, top]) = (across.pixels, up.pixels);
    let frame =
        format!(r#"x="{left}" y="{top}" width="{}" height="{}""#, right - left, bottom - top);
    _ = writeln!(
        svg,
        r#"<rect {frame} fill="none" stroke="{INK}"/><clipPath id="panel{top}"><rect {frame}/></clipPath>"#
    );
    for tick in across.ticks() {
        _ = writeln!(svg, r#"<path d="M{:.1} {bottom}v5" stroke="{INK}"/>"#, across.pixel(tick));
        text(svg, [across.pixel(tick), bottom + 19.0], "middle", 12, &rounded(tick));
    }
    for tick in up.ticks() {
        _ = writeln!(svg, r#"<path d="M{left} {:.1}h-5" stroke="{INK}"/>"#, up.pixel(tick));
        text(svg, [left - 8.0, up.pixel(tick) + 4.0], "end", 12, &rounded(tick));
    }
    _ = writeln!(svg, r#"<g transform="translate(20 {}) rotate(-90)">"#, top.midpoint(bottom));
    text(svg, [0.0; 2], "middle", 14, name);
    _ = writeln!(svg, r#"</g><g clip-path="url(#panel{top})">"#);
}

pub(super) fn document(svg: &str, width: f64, height: f64) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{svg}</svg>\n"
    )
}
