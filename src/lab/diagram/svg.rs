//! A scene as an SVG file.

use super::scene::{Align, Ink, Point, Scene, Shape};

const SANS: &str = "Inter, 'Segoe UI', Helvetica, Arial, sans-serif";
const MONO: &str = "Hack, 'DejaVu Sans Mono', Menlo, Consolas, monospace";

/// `palette` gives each ink its red, green and blue.
pub fn svg(scene: &Scene, palette: impl Fn(Ink) -> [u8; 3]) -> String {
    let colour = |ink| {
        let [red, green, blue] = palette(ink);
        format!("#{red:02x}{green:02x}{blue:02x}")
    };
    let [width, height] = scene.size.map(f32::ceil);
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" stroke="none">"#
        ),
        format!(r#"<rect width="{width}" height="{height}" fill="{}"/>"#, colour(Ink::Paper)),
    ];
    lines.extend(scene.shapes.iter().chain(&scene.pinned).map(|shape| element(shape, colour)));
    lines.join("\n") + "\n</svg>\n"
}

fn element(shape: &Shape, colour: impl Fn(Ink) -> String) -> String {
    match shape {
        Shape::Line { points, ink, width, dashed } => format!(
            r#"<polyline points="{}" fill="none" stroke="{}" stroke-width="{width}"{}/>"#,
            list(points),
            colour(*ink),
            if *dashed { r#" stroke-dasharray="5 4""# } else { "" },
        ),
        Shape::Triangle { points, ink } => {
            format!(r#"<polygon points="{}" fill="{}"/>"#, list(points), colour(*ink))
        }
        Shape::Box { area, radius, fill, edge, width } => {
            let ([x, y], [w, h]) = (area.at(-1.0, -1.0), area.size);
            let paint = format!(
                r#"fill="{}" stroke="{}" stroke-width="{width}""#,
                colour(*fill),
                colour(*edge)
            );
            format!(
                r#"<rect x="{x:.1}" y="{y:.1}" width="{w:.1}" height="{h:.1}" rx="{radius}" {paint}/>"#
            )
        }
        Shape::Text { at: [x, y], align, size, ink, mono, text } => {
            let anchor = match align {
                Align::Left => "start",
                Align::Centre => "middle",
                Align::Right => "end",
            };
            let (family, baseline) = (if *mono { MONO } else { SANS }, y + size * 0.35);
            let text = text
                .replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('>', "&gt;")
                .replace('"', "&quot;");
            let font =
                format!(r#"font-family="{family}" font-size="{size:.1}" fill="{}""#, colour(*ink));
            format!(
                r#"<text x="{x:.1}" y="{baseline:.1}" text-anchor="{anchor}" {font}>{text}</text>"#
            )
        }
    }
}

fn list(points: &[Point]) -> String {
    points.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}
