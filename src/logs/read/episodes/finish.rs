//! What can be done only once a file's last row is in.

use super::{Episodes, align, repeats};
use crate::error::{Result, Warning, WarningCode};
use crate::logs::read::log::Log;
use crate::logs::read::time::Origin;

impl Episodes<'_> {
    /// A column with a role for which this file has no value.
    pub fn empty_column(&self) -> Option<usize> {
        let episodes = &self.log.episodes[self.first..];
        let is_empty = |i: usize| episodes.iter().flat_map(|e| &e.channels[i]).all(|v| v.is_nan());
        let channel = || self.roles.channels().enumerate().find(|&(i, _)| is_empty(i)).map(|found| found.1);
        self.roles.time().filter(|_| self.form.is_none()).or_else(channel)
    }

    /// Returns the warnings, and the time of each episode's first row.
    pub fn finish(mut self) -> Result<(Vec<Warning>, Vec<Origin>)> {
        if let Some(error) = self.disorder() {
            return Err(error);
        }
        let days = self.settle_days();
        let repeats = self.settle_repeats()?;
        self.place();
        let aligned = self.align();
        if self.log.episodes[self.first..].iter().all(|episode| episode.times.len() < 2) {
            return Err(self.header.fault(
                "no episode has more than one sample. Record more, or check which columns are the time \
                 and the episode.",
            ));
        }
        let place = self.header.place();
        let warnings = [
            days.or_else(|| self.doubtful_unit()),
            self.unplaced.warning(
                place,
                WarningCode::MissingTime,
                "lacks its time or episode",
                "It counts as a gap.",
            ),
            repeats,
            aligned,
            self.slips.warning(
                place,
                WarningCode::TimeGoesBack,
                "goes back in time, but not to the start",
                "It begins a new episode; if it should not, sort the rows or correct the clock.",
            ),
        ];
        let origins = self.origins.iter().map(|&start| Origin(start, self.per_second));
        Ok((warnings.into_iter().flatten().collect(), origins.collect()))
    }

    /// Makes each episode's times rise strictly.
    fn settle_repeats(&mut self) -> Result<Option<Warning>> {
        let mut step = None;
        for (episode, index) in self.log.episodes[self.first..].iter_mut().zip(self.first..) {
            if let Some(&line) = self.clashes.get(&index) {
                let cause = "the time is that of the sample before, but the values differ, and the rows \
                             are not evenly spaced. Write time with more digits, give `step`, or label \
                             each episode in a column named episode.";
                let spread = repeats::spread(episode, self.roles.states.len());
                step = Some(spread.ok_or_else(|| self.header.row_fault(line, cause))?);
            } else if self.copies.count > 0 {
                repeats::drop_copies(episode);
            }
        }
        let spread = step.map(|step| {
            let message = format!(
                "Rows share their times, so the clock is coarser than the samples. They were taken to be \
                 evenly spaced, {step:.4e} s apart. If you know the step, give `step`."
            );
            Warning::new(WarningCode::RepeatedTimes, message)
        });
        let place = self.header.place();
        Ok(spread.or_else(|| {
            self.copies.warning(
                place,
                WarningCode::RepeatedRows,
                "repeats the row before",
                "It was left out.",
            )
        }))
    }

    /// Puts this file's episodes on the log's clock: as far apart as their times say, but never overlapping.
    fn place(&mut self) {
        let Log { episodes, starts, .. } = &mut *self.log;
        for i in self.first..episodes.len() {
            let Some(before) = i.checked_sub(1) else {
                starts.push(0.0);
                continue;
            };
            let times = &episodes[before].times;
            let span = times[times.len() - 1];
            let origin = |episode: usize| self.origins[episode - self.first];
            let stated = (i > self.first).then(|| origin(i).since(origin(before)) / self.per_second);
            let next = span + span / (times.len() - 1).max(1) as f64;
            starts.push(starts[before] + stated.filter(|&gap| gap > span && gap.is_finite()).unwrap_or(next));
        }
    }

    fn align(&mut self) -> Option<Warning> {
        // A topic, which has no input, is aligned once it has been joined with the others.
        (self.roles.channels().count() > self.roles.states.len()).then_some(())?;
        let (states, Log { episodes, starts, .. }) = (self.roles.states.len(), &mut *self.log);
        // The probe has no say in which samples the learner gets.
        let probes = self.roles.channels().count() - self.roles.probes()..self.roles.channels().count();
        let Some(clock) =
            align::slowest_state(&episodes[self.first..], states, probes.start, self.header.is_joined)
        else {
            probes.for_each(|probe| align::fill(&mut episodes[self.first..], probe));
            return None;
        };
        for (episode, start) in episodes.split_off(self.first).iter().zip(starts.split_off(self.first)) {
            if let Some((aligned, delay)) = align::align(episode, states, clock) {
                episodes.push(aligned);
                starts.push(start + delay);
            }
        }
        let message = format!(
            "The signals are not all on the same rows, so they were read at the times of {}. Other states \
             were interpolated, and each input was taken to keep its value until its next.",
            self.header.label(self.roles.states[clock])
        );
        Some(Warning::new(WarningCode::AlignedRows, message))
    }
}
