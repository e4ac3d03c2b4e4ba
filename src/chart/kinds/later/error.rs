//! How fast the iteration converges, and to what.

use crate::chart::kinds::iterates::{Input, Iterate, NO_ITERATIONS, add_stepped, distance};
use crate::chart::kinds::shared::{View, numbered};
use crate::chart::plot::{Axis, AxisFit, Colour, Mark, Plot, Series, Spacing};
use crate::chart::text;

pub(super) fn plot(input: &Input, view: View) -> Plot {
    let y = Axis::new("relative size", Spacing::Log);
    let mut plot = Plot::new("Error by iteration", Axis::iteration(), y);
    let Some(last) = input.iterations.last() else {
        return plot.summarised(NO_ITERATIONS);
    };
    let mut summary = format!(
        "After {}, P changes by {} of its size.",
        text::count(input.iterations.len(), "iteration"),
        text::significant(last.change, 2)
    );
    if let Some(truth) = &input.truth {
        let errors =
            |iterates: &[Iterate]| numbered(iterates.iter().map(|iterate| distance(&iterate.k, &truth.k)));
        let learned = Series::new("gain error", Colour::LEARNED, Mark::LineDots, errors(&input.iterations));
        add_stepped(&mut plot, learned, view);
        let exact = Series::new("with the model", Colour::OPTIMAL, Mark::Dashed, errors(&truth.kleinman));
        add_stepped(&mut plot, exact.fit(AxisFit::Within(0.3)), view);
        summary += &format!(" The gain is {} from the optimum.", text::percent(distance(&last.k, &truth.k)));
    }
    let changes = numbered(input.iterations.iter().map(|iterate| iterate.change));
    add_stepped(&mut plot, Series::new("change in P", Colour::Palette(2), Mark::LineDots, changes), view);
    plot.summarised(summary)
}
