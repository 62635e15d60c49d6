//! The errors of sensors that are placed at random.

use gsp_core::stream;
use rand::seq::index::sample;

use super::expected::Choice;
use super::{Context, Fitted, Options, Placement};
use crate::paper::Purpose;
use crate::{Error, Params, Rules};

/// The draws are as many as keep their count times the nodes times the sensors within this. A large
/// placement needs few, since its error varies little from draw to draw.
const WORK: usize = 20_000_000;
const FEWEST_DRAWS: usize = 3;
const MOST_DRAWS: usize = 30;

impl Fitted {
    /// What [`Placement::rmse_unread`] would be with random sites: its root mean square over up to
    /// 30 draws. Where the placement has none, it is that of [`Placement::expected_rmse`].
    ///
    /// The draws keep the required and excluded nodes, and no other rule. If the `placement` adds
    /// no sensor to the required ones, all are drawn.
    ///
    /// # Errors
    /// If the placement is not of this network and these options, or has no expected errors.
    pub fn rmse_unread_at_random(&self, placement: &Placement) -> Result<Vec<f64>, Error> {
        let samples = placement.nodes.len();
        let mut options = Options {
            rules: Rules { importance: self.options.rules.importance.clone(), ..Rules::default() },
            node_deviations: false,
            ..self.options.clone()
        };
        if samples == options.required.len() {
            options.required.clear();
        }
        self.ask(&[], |context| {
            Context { options: &options, ..context }.errors_at_random(placement.method, samples)
        })
    }
}

impl Context<'_> {
    fn errors_at_random(&self, method: &'static str, samples: usize) -> Result<Vec<f64>, Error> {
        let Options { required, excluded, rules, seed, .. } = self.options;
        let problem = self.problem(samples, Purpose::Selecting { samples })?;
        let problem = problem.with_constraints(required, excluded)?.with_rules(rules)?;
        let mut is_open = vec![true; self.nodes()];
        required.iter().chain(excluded).for_each(|&node| is_open[node] = false);
        let open: Vec<usize> = (0..self.nodes()).filter(|&node| is_open[node]).collect();
        let new = samples.checked_sub(required.len()).filter(|new| (1..=open.len()).contains(new));
        let new = new.ok_or_else(|| Error::Input("the placement is of other options".into()))?;

        let entry = self.registry.sampler(method)?;
        let settings = self.settings(entry, &Params::new())?;
        let has_design = entry.build(&settings.params)?.properties().has_design;
        let choice = Choice { problem: &problem, samples, settings: &settings, has_design };
        let draws = (WORK / self.nodes() / samples).clamp(FEWEST_DRAWS, MOST_DRAWS);
        let (mut rng, mut squares) = (stream(*seed, &["chance"]), vec![0.0; samples]);
        for _ in 0..draws {
            let drawn = sample(&mut rng, open.len(), new).into_iter().map(|index| open[index]);
            let picks: Vec<usize> = required.iter().copied().chain(drawn).collect();
            let expected = self.expect(method, &choice, &picks)?;
            if expected.source.is_none() {
                return Err(Error::Unsupported(format!("{method} has no expected error here")));
            }
            for (sum, error) in
                squares.iter_mut().zip(expected.rmse_unread.unwrap_or(expected.rmse))
            {
                *sum += error * error;
            }
        }
        Ok(squares.into_iter().map(|sum| (sum / draws as f64).sqrt()).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_draws_average_over_the_open_sites() {
        let graph = graphs::Model::sensor().generate(30, &mut stream(1, &["graph"])).unwrap();
        let plain = Fitted::new(graph, None, Options::default(), Default::default()).unwrap();
        let under = |excluded: Vec<usize>| {
            let options =
                Options { uncertainty: true, required: vec![0], excluded, ..Options::default() };
            plain.clone().with_options(options).unwrap()
        };
        let errors_with = |site: usize| {
            let fitted = under((1..30).filter(|&node| node != site).collect());
            let placement = fitted.place(Some(2)).unwrap();
            (fitted.rmse_unread_at_random(&placement).unwrap(), placement.rmse_unread.unwrap())
        };
        // With one site open there is nothing to draw.
        let (drawn, placed) = errors_with(7);
        assert!(drawn.iter().zip(&placed).all(|(a, b)| (a - b).abs() < 1e-12), "{drawn:?}");

        let each: Vec<f64> = (1..30).map(|site| errors_with(site).1[1]).collect();
        let exact = (each.iter().map(|error| error * error).sum::<f64>() / 29.0).sqrt();
        let fitted = under(Vec::new());
        let placement = fitted.place(Some(2)).unwrap();
        let drawn = fitted.rmse_unread_at_random(&placement).unwrap()[1];
        assert!((drawn / exact - 1.0).abs() < 0.04, "{drawn} for {exact}");
        assert!(drawn > placement.rmse_unread.unwrap()[1]);
    }
}
