//! Loggers whose clocks are a little off.

use jiff::Timestamp;

/// The steps that loggers are set to, in seconds.
const STEPS: [i64; 21] = [
    1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 300, 360, 600, 900, 1200, 1800, 3600, 7200, 10_800,
    21_600, 86_400,
];
/// Clocks that differ by more than this many seconds are meant to.
const WIDEST: i64 = 300;
const MILLI: i64 = 1000;

/// Each of `times` moved to the round time that it stands for, if the loggers keep one step and
/// only miss each other. `readings` has each reading's node and index in `times`.
pub fn rounded(
    times: &[Timestamp],
    readings: impl Iterator<Item = (u32, u32)>,
) -> Option<Vec<Timestamp>> {
    let millis: Vec<i64> = times.iter().map(|time| time.as_millisecond()).collect();
    let mut sorted = millis.clone();
    sorted.sort_unstable();
    sorted.dedup();
    sorted.windows(2).any(|pair| pair[1] - pair[0] <= WIDEST * MILLI).then_some(())?;

    let mut taken: Vec<(u32, i64)> =
        readings.map(|(node, time)| (node, millis[time as usize])).collect();
    // Where the loggers miss each other, few readings share a time.
    let nodes = std::collections::HashSet::<u32>::from_iter(taken.iter().map(|r| r.0)).len();
    (nodes > 1 && 3 * taken.len() <= 2 * nodes * sorted.len()).then_some(())?;
    taken.sort_unstable();
    taken.dedup();
    let at_one_node = || taken.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    let mut steps: Vec<i64> = at_one_node().map(|pair| pair[1].1 - pair[0].1).collect();
    steps.sort_unstable();
    // Gaps lengthen some steps, so a short one is taken. One reading a node shows no step.
    let (step, width) = match steps.get(steps.len() / 3) {
        None => (3600 * MILLI, 60 * MILLI),
        Some(&usual) => {
            let usual = usual.min(86_400 * MILLI);
            let all =
                STEPS.into_iter().chain([4 * 3600, 8 * 3600, 12 * 3600]).map(|step| step * MILLI);
            let step = all.min_by_key(|step| (step - usual).abs())?;
            (5 * (step - usual).abs() <= step).then_some((step, (step / 3).min(WIDEST * MILLI)))?
        }
    };

    let (low, high) = densest(&sorted, step, width);
    let middle = (low + high) / 2;
    let nearest = |time: i64, unit: i64| (time + unit / 2).div_euclid(unit) * unit;
    let units = [3600 * MILLI, 900 * MILLI, 300 * MILLI, 60 * MILLI, MILLI]
        .into_iter()
        .map(|u| u.min(step));
    let phase =
        units.map(|unit| nearest(middle, unit)).find(|round| (round - middle).abs() <= width)?;
    let is_near = |time: i64| (time - low).rem_euclid(step) <= high - low;
    let round = |time: i64| if is_near(time) { phase + nearest(time - middle, step) } else { time };

    let mut after: Vec<i64> = sorted.iter().map(|&time| round(time)).collect();
    after.dedup();
    let is_jitter = after.len() < sorted.len()
        && 10 * sorted.iter().filter(|&&time| is_near(time)).count() >= 9 * sorted.len()
        && 100 * at_one_node().filter(|pair| round(pair[0].1) == round(pair[1].1)).count()
            <= taken.len();
    is_jitter.then_some(())?;
    millis.into_iter().map(|time| Timestamp::from_millisecond(round(time)).ok()).collect()
}

/// The first and the last phase of the window, at most `width` wide, that holds the most times.
fn densest(times: &[i64], step: i64, width: i64) -> (i64, i64) {
    let mut phases: Vec<i64> = times.iter().map(|time| time.rem_euclid(step)).collect();
    phases.sort_unstable();
    phases.extend(phases.clone().into_iter().map(|phase| phase + step));
    let end = |start: usize| phases.partition_point(|&phase| phase <= phases[start] + width);
    let start = (0..times.len()).max_by_key(|&start| end(start) - start).unwrap_or(0);
    (phases[start], phases[end(start) - 1])
}
