//! From a list of readings to snapshots in the order of time.

use std::collections::HashMap;

use jiff::Timestamp;

use super::found::{Form, Layout, Reading, gaps_for};
use crate::fault::{Fault, count, quoted};
use crate::loaded::Notes;
use crate::refuse;
use crate::spelling::Number;
use crate::times::{Key, Times, in_natural_order, jitter, labels_for, times_of};

/// The snapshots of `readings`, and their instants. The layout's keys come to label them.
pub fn gather(
    (readings, noted_repeats): (&[Reading], usize),
    nodes: usize,
    layout: &mut Layout,
    notes: &mut Notes,
) -> Result<(Vec<f64>, Option<Vec<Timestamp>>), Fault> {
    let keys = &layout.keys;
    let labels = keys.first().map_or(0, |key| key.cells.len());
    let mut times = times_of(keys, layout.dates, notes).map_err(Fault::new)?;
    let mut order = match &times {
        Some(times) if times.is_complete => (0..labels).collect(),
        _ => in_natural_order(keys, labels),
    };
    let mut as_read = None;
    if let Some(times) = &mut times {
        layout.dates = times.order;
        let taken = readings.iter().map(|reading| (reading.node, reading.time));
        if let Some(rounded) =
            times.is_complete.then(|| jitter::rounded(&times.instants, taken)).flatten()
        {
            note_jitter(&times.instants, &rounded, notes);
            as_read = Some(std::mem::replace(&mut times.instants, rounded));
        }
        order.sort_by_key(|&label| times.instants[label]);
    }
    let cells = |label: usize| keys.iter().map(move |key| &key.cells[label]);
    let is_same = |&a: &usize, &b: &usize| match &times {
        Some(times) if times.is_complete => times.instants[a] == times.instants[b],
        _ => cells(a).eq(cells(b)),
    };
    let (mut snapshot_of, mut firsts) = (vec![0; labels], Vec::new());
    for same in order.chunk_by(is_same) {
        same.iter().for_each(|&label| snapshot_of[label] = firsts.len());
        firsts.push(same[0]);
    }

    let mut values = gaps_for(firsts.len(), nodes)?;
    // For each slot that is given again: how many readings it has.
    let mut repeated = HashMap::new();
    for &Reading { time, node, value } in readings {
        let slot = snapshot_of[time as usize] * nodes + node as usize;
        if values[slot].is_nan() {
            values[slot] = value;
        } else {
            values[slot] += value;
            *repeated.entry(slot).or_insert(1usize) += 1;
        }
    }
    repeated.iter().for_each(|(&slot, &times)| values[slot] /= times as f64);
    if let (true, Some(slot)) = (repeated.len() > noted_repeats, repeated.keys().min()) {
        let first = Vec::from_iter(cells(firsts[slot / nodes]).map(String::as_str)).join(" ");
        let (repeats, first) = (count(repeated.len(), "reading"), quoted(&first));
        if layout.form == Form::Joined && times.is_none() {
            refuse!(
                "several files have a reading of one node under {first}, which is no date. Give \
                 each file a column called time, with dates or with numbers that do not start again"
            );
        }
        notes.changed(format!(
            "averaged the repeats of {repeats} at one node and instant, the first at {first}"
        ));
    }

    let times = times.map(|times| Times {
        instants: firsts.iter().map(|&label| times.instants[label]).collect(),
        ..times
    });
    layout.keys = match (as_read, &times) {
        (Some(as_read), Some(times)) => labels_for(keys, (&as_read, layout.dates), &times.instants),
        _ => {
            let cells = |key: &Key| firsts.iter().map(|&label| key.cells[label].clone()).collect();
            keys.iter().map(|key| Key { heading: key.heading.clone(), cells: cells(key) }).collect()
        }
    };
    for key in layout.keys.iter_mut().filter(|key| key.heading.is_empty()) {
        key.heading = "time".to_owned();
    }
    Ok((values, times.and_then(Times::if_telling)))
}

fn note_jitter(before: &[Timestamp], after: &[Timestamp], notes: &mut Notes) {
    let shifts = before.iter().zip(after).map(|(a, b)| a.duration_since(*b).abs().as_secs_f64());
    notes.changed(format!(
        "the nodes' clocks differ a little: moved {} by up to {} s to the round times that they share",
        count(shifts.clone().filter(|&shift| shift > 0.0).count(), "time"),
        Number(shifts.fold(0.0, f64::max))
    ));
}
