//! What the lab tells about a set: its idea, where it is from, its rules and its code.

use super::operation::{Kind, Op, describe};
use super::{Cancel, Classic, FunctionSet, ttf_table};
use crate::ttf::ClientId;
use std::collections::BTreeMap;

/// The files from which a user starts, by name.
pub const TEMPLATES: [(&str, &str); 3] = [
    ("Empty", include_str!("../../../assets/functions/empty.rhai")),
    ("Ressel", include_str!("../../../assets/functions/ressel.rhai")),
    ("TTF", include_str!("../../../assets/functions/ttf.rhai")),
];

pub struct RuleRow {
    pub rule: String,
    /// A call in which the rule fires.
    pub example: Option<String>,
}

macro_rules! files {
    ($($path:literal),+) => { &[$(include_str!($path)),+] };
}

impl FunctionSet {
    /// Its idea, in a few words.
    pub fn summary(&self) -> &'static str {
        match self {
            Self::None => "no transformation at all",
            Self::Report => "as ressel, but equal inserts merge",
            Self::Table1 => "the report's table, with its mistakes",
            Self::Dopt => "ellis, with its own algorithm",
            Self::Ellis => "1989: priorities break ties",
            Self::Ressel => "1996: site numbers break ties",
            Self::Suleiman => "1997: inserts remember deletes",
            Self::Imor => "2003: original positions break ties",
            Self::Goto => "ACE, 2005: strings and split deletes",
            Self::Ttf => "deleted characters stay, as tombstones",
            Self::Own(_) => "your own functions",
        }
    }

    pub fn citation(&self) -> &'static str {
        match self {
            Self::None | Self::Own(_) => "",
            Self::Report => {
                "Qin and Wei, A Document Server for Collaborative Concurrent Editing, 2014, section 2"
            }
            Self::Table1 => {
                "Qin and Wei, A Document Server for Collaborative Concurrent Editing, 2014, table 1"
            }
            Self::Dopt | Self::Ellis => "Ellis and Gibbs, 1989, from secondary descriptions",
            Self::Ressel => {
                "Ressel, Nitsche-Ruhland and Gunzenhäuser, 1996, from secondary descriptions"
            }
            Self::Suleiman => "Suleiman, Cart and Ferrié, 1997, from secondary descriptions",
            Self::Imor => "Imine, Molli, Oster and Rusinowitch, 2003, from secondary descriptions",
            Self::Goto => {
                "Bigler, Räss and Zbinden, ACE: Report Implementation Algorithm, 2005, sections 2.3 and 2.4"
            }
            Self::Ttf => {
                "Oster, Urso, Molli and Imine, Tombstone Transformation Functions, 2006, figures 7 and 8"
            }
        }
    }

    /// The code that runs.
    pub fn code(&self) -> String {
        let files: &[&str] = match self {
            Self::None => files!("none.rs"),
            Self::Report => files!("report.rs", "ressel.rs", "common.rs"),
            Self::Table1 => files!("table.rs"),
            Self::Dopt | Self::Ellis => files!("ellis.rs", "common.rs"),
            Self::Ressel => files!("ressel.rs", "common.rs"),
            Self::Suleiman => files!("suleiman.rs", "common.rs"),
            Self::Imor => files!("imor.rs", "common.rs"),
            Self::Goto => files!("goto.rs"),
            Self::Ttf => files!("../../ttf/rules.rs"),
            Self::Own(own) => return own.source.clone(),
        };
        files.join("\n")
    }

    /// Every rule of a built-in set. They are found by running it on pairs of operations, so
    /// that the table cannot differ from the code.
    pub fn rule_table(&self) -> Vec<RuleRow> {
        let Some(set) = self.classic(&Cancel::default()) else {
            return ttf_table::rows();
        };
        let (mut rows, [ones, twos]) = (BTreeMap::new(), [1, 2].map(|site| samples(&set, site)));
        let pairs = ones.iter().flat_map(|x| twos.iter().flat_map(move |y| [(x, y), (y, x)]));
        for (x, y) in pairs {
            let Ok(result) = set.transform(x, y) else { continue };
            rows.entry(result.rule).or_insert_with(|| {
                let order = (x.kind as u8, y.kind as u8, x.at.cmp(&y.at));
                (order, format!("T({x}, {y}) = {}", describe(&result.ops)))
            });
        }
        let mut rows: Vec<_> = rows.into_iter().collect();
        let case = |rule: &str| rule.split([' ', ',']).nth(1)?.parse::<u32>().ok();
        rows.sort_by_key(|(rule, (order, _))| (case(rule), *order));
        let row =
            |(rule, (_, example)): (&str, _)| RuleRow { rule: rule.into(), example: Some(example) };
        rows.into_iter().map(row).collect()
    }
}

/// Operations of `site` that differ in everything that some rule looks at.
fn samples(set: &Classic, site: u32) -> Vec<Op> {
    let kinds = [Kind::Insert, Kind::Delete].into_iter().chain(set.updates.then_some(Kind::Update));
    let mut ops = Vec::new();
    for (kind, at) in kinds.flat_map(|kind| (1..5).map(move |at| (kind, at))) {
        let texts = ["x", "y", "xyz"].into_iter();
        let texts = texts.filter(|text| text.len() == 1 || (set.strings && kind != Kind::Update));
        ops.extend(texts.map(|text| Op::new(kind, at, text, (ClientId(site), 0))));
    }
    let (first, delete) = (ops[0].clone(), vec![(ClientId(3), 0)]);
    ops.push(Op { origin: first.origin + 1, ..first.clone() });
    ops.push(Op { before: delete.clone(), ..first.clone() });
    ops.push(Op { after: delete, ..first });
    ops
}
