//! The rule table of ttf: its functions and their inverses, each rule with a call in which it fires.

use super::RuleRow;
use crate::ttf::{
    Change, ClientId, ModelPos, Op, Update, inverse_rules_fired, inverse_transform, rules_fired,
    transform,
};
use std::collections::BTreeMap;

pub fn rows() -> Vec<RuleRow> {
    let mut forward = BTreeMap::new();
    let mut inverse = BTreeMap::new();
    for (sid1, sid2) in [(ClientId(1), ClientId(2)), (ClientId(2), ClientId(1))] {
        for a in samples(sid1) {
            for b in samples(sid2) {
                for rule in rules_fired(&a, sid1, &b, sid2) {
                    let result = transform(&a, sid1, &b, sid2);
                    forward.entry(rule).or_insert_with(|| format!("T({a}, {b}) = {result}"));
                }
                for rule in inverse_rules_fired(&a, &b) {
                    inverse.entry(rule).or_insert_with(|| inverse_call(&a, &b));
                }
            }
        }
    }
    let forward = forward.into_iter().map(|(rule, call)| (rule.to_string(), call));
    let inverse = inverse.into_iter().map(|(rule, call)| (rule.to_string(), call));
    forward.chain(inverse).map(|(rule, call)| RuleRow { rule, example: Some(call) }).collect()
}

fn inverse_call(a: &Change, b: &Change) -> String {
    match inverse_transform(a, b) {
        Some(result) => format!("inverse T({a}, {b}) = {result}"),
        None => format!("inverse T({a}, {b}) has no result"),
    }
}

/// Changes by `site` that differ in everything that some rule looks at.
fn samples(site: ClientId) -> Vec<Change> {
    let value = if site == ClientId(1) { 'x' } else { 'y' };
    let write = |overrides| Update::Write { serial: 1, value, overrides };
    let updates =
        [write(Vec::new()), write(vec![(ClientId(1), 1)]), Update::Retract(1), Update::Restore(1)];
    let mut ops = vec![Op::Insert(value.to_string().as_str().into()), Op::Hide(1), Op::Hide(2)];
    ops.push(Op::Show(1));
    for update in updates {
        // A write that has seen client 1's can only be another client's.
        let is_possible = site != ClientId(1) || update != write(vec![(site, 1)]);
        if is_possible {
            ops.push(Op::Update(update.into()));
        }
    }
    let mut changes = Vec::new();
    for op in ops {
        for at in [ModelPos(1), ModelPos(2)] {
            changes.extend(Change::single(at, op.clone()));
        }
    }
    changes
}
