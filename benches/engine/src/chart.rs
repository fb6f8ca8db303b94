//! The ratios as an SVG bar chart.

/// One bar for each row: Cairn's time as a share of the best peer's.
pub fn svg(rows: &[(String, f64)]) -> String {
    const LEFT: f64 = 300.0;
    let widest = rows.iter().map(|row| row.1).fold(1.0, f64::max);
    let (scale, bottom) = (360.0 / widest, 56 + 28 * rows.len());
    let (par, height) = (LEFT + scale, bottom + 26);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='720' height='{height}' font-family='sans-serif' font-size='14'>\n\
         <rect width='720' height='{height}' fill='white'/>\n\
         <text x='16' y='28' font-size='16'>Cairn's time as a share of the best peer's (shorter is faster)</text>\n\
         <path d='M{par:.0} 46V{bottom}' stroke='#555' stroke-dasharray='4'/>\n\
         <text x='{par:.0}' y='{}' text-anchor='middle' fill='#555'>best peer</text>\n",
        bottom + 16
    );
    for (index, (name, ratio)) in rows.iter().enumerate() {
        let (top, width) = (52 + 28 * index, ratio * scale);
        let (colour, baseline) = (if *ratio <= 1.0 { "#1c64c8" } else { "#b85400" }, top + 15);
        svg += &format!(
            "<text x='{}' y='{baseline}' text-anchor='end'>{name}</text>\n\
             <rect x='{LEFT}' y='{top}' width='{width:.0}' height='20' fill='{colour}'/>\n\
             <text x='{:.0}' y='{baseline}'>{ratio:.2}</text>\n",
            LEFT - 10.0,
            LEFT + width + 6.0,
        );
    }
    svg + "</svg>\n"
}
