//! A waveform that tests build edge by edge, and the files that tools would save of it.

use std::collections::BTreeMap;
use std::fmt::Write;

fn ps(ns: f64) -> i64 {
    (ns * 1000.0).round() as i64
}

/// Times are given in nanoseconds, and kept in picoseconds.
#[derive(Clone, Debug, Default)]
pub struct Wave {
    pub pins: Vec<(String, BTreeMap<i64, char>)>,
    pub end_ns: f64,
}

impl Wave {
    fn edges(&mut self, pin: &str) -> &mut BTreeMap<i64, char> {
        let index = self.pins.iter().position(|known| known.0 == pin).unwrap_or_else(|| {
            self.pins.push((pin.to_owned(), BTreeMap::from([(0, '0')])));
            self.pins.len() - 1
        });
        &mut self.pins[index].1
    }

    pub fn put(&mut self, pin: &str, ns: f64, level: char) -> &mut Self {
        self.edges(pin).insert(ps(ns), level);
        self
    }

    pub fn set(&mut self, pin: &str, ns: f64, is_high: bool) -> &mut Self {
        self.put(pin, ns, if is_high { '1' } else { '0' })
    }

    pub fn pulse(&mut self, pin: &str, from: f64, to: f64) -> &mut Self {
        self.set(pin, from, true).set(pin, to, false)
    }

    /// Moves what the pins that start with `prefix` do at `from` to `to`.
    pub fn shift(&mut self, prefix: &str, from: f64, to: f64) -> &mut Self {
        let mut moved = 0;
        for (_, edges) in self.pins.iter_mut().filter(|pin| is_of(&pin.0, prefix)) {
            if let Some(level) = edges.remove(&ps(from)) {
                edges.insert(ps(to), level);
                moved += 1;
            }
        }
        assert!(moved > 0, "{prefix} does nothing at {from} ns");
        self
    }

    /// Keeps the pins at the level that they had before `from`, up to and including `to`.
    pub fn erase(&mut self, prefix: &str, from: f64, to: f64) -> &mut Self {
        for (_, edges) in self.pins.iter_mut().filter(|pin| is_of(&pin.0, prefix)) {
            edges.retain(|&time, _| time == 0 || !(ps(from)..=ps(to)).contains(&time));
        }
        self
    }

    pub fn invert(&mut self, pin: &str) -> &mut Self {
        self.edges(pin).values_mut().for_each(|level| *level = if *level == '1' { '0' } else { '1' });
        self
    }

    /// The same with the signals of two pins exchanged.
    pub fn crossed(&self, one: &str, other: &str) -> Self {
        self.renamed(|_, name| {
            if name == one {
                other
            } else if name == other {
                one
            } else {
                name
            }
            .to_owned()
        })
    }

    /// The named pins alone, in this order.
    pub fn only(&self, names: &str) -> Self {
        let pin = |name| {
            self.pins
                .iter()
                .find(|pin| pin.0 == name)
                .unwrap_or_else(|| panic!("there is no pin {name}"))
                .clone()
        };
        Self { pins: names.split(' ').map(pin).collect(), end_ns: self.end_ns }
    }

    pub fn without(&self, prefix: &str) -> Self {
        Self {
            pins: self.pins.iter().filter(|pin| !is_of(&pin.0, prefix)).cloned().collect(),
            end_ns: self.end_ns,
        }
    }

    pub fn renamed(&self, name: impl Fn(usize, &str) -> String) -> Self {
        Self {
            pins: self
                .pins
                .iter()
                .enumerate()
                .map(|(index, pin)| (name(index, &pin.0), pin.1.clone()))
                .collect(),
            end_ns: self.end_ns,
        }
    }

    pub fn until(&self, end_ns: f64) -> Self {
        Self { end_ns, ..self.clone() }
    }

    /// What an analyzer sees: each change at the first sample that is not before it.
    pub fn sampled(&self, period_ns: f64, phase: f64) -> Self {
        let on_grid =
            |time: i64| ps(((time as f64 / 1000.0 / period_ns) - phase).ceil().max(0.0) * period_ns);
        let pins = self.pins.iter().map(|(name, edges)| {
            let mut seen = BTreeMap::new();
            for (&time, &level) in edges {
                seen.insert(on_grid(time), level);
            }
            (name.clone(), seen)
        });
        Self { pins: pins.collect(), end_ns: on_grid(ps(self.end_ns)) as f64 / 1000.0 }
    }

    pub fn level(&self, pin: usize, ns: f64) -> char {
        *self.pins[pin].1.range(..=ps(ns)).next_back().unwrap().1
    }

    /// Each time at which something changes, and the end, in picoseconds, with every pin's level.
    pub fn rows(&self) -> Vec<(i64, Vec<char>)> {
        let edges = self
            .pins
            .iter()
            .enumerate()
            .flat_map(|(pin, edges)| edges.1.iter().map(move |(&time, &level)| (time, pin, level)));
        let mut edges: Vec<_> = edges.filter(|edge| edge.0 < ps(self.end_ns)).collect();
        edges.sort_by_key(|edge| edge.0);
        let (mut rows, mut levels) = (Vec::<(i64, Vec<char>)>::new(), vec!['0'; self.pins.len()]);
        for instant in edges.chunk_by(|a, b| a.0 == b.0) {
            instant.iter().for_each(|&(_, pin, level)| levels[pin] = level);
            if rows.last().is_none_or(|last| last.1 != levels) {
                rows.push((instant[0].0, levels.clone()));
            }
        }
        rows.push((ps(self.end_ns), levels));
        rows
    }

    /// A simulator's dump. The first pin's id is `a`, the second's `b`, and so on through the letters.
    pub fn vcd(&self) -> String {
        let id = |pin: usize| char::from(b"abcdefghijklmnopqrstuvwxyzABCDEFGH"[pin]);
        let mut text = "$version test $end\n$timescale 1ps $end\n$scope module bench $end\n".to_owned();
        self.pins
            .iter()
            .enumerate()
            .for_each(|(pin, (name, _))| writeln!(text, "$var wire 1 {} {name} $end", id(pin)).unwrap());
        text += "$upscope $end\n$enddefinitions $end\n";
        let mut before = vec!['?'; self.pins.len()];
        for (time, levels) in self.rows() {
            writeln!(text, "#{time}").unwrap();
            (0..levels.len())
                .filter(|&pin| levels[pin] != before[pin])
                .for_each(|pin| text.extend([levels[pin], id(pin), '\n']));
            before = levels;
        }
        text
    }

    /// A table with this name for its time column, and times spelled by `time` from picoseconds.
    pub fn table(&self, heading: &str, time: impl Fn(i64) -> String) -> String {
        let mut text = self.pins.iter().fold(heading.to_owned(), |text, pin| text + "," + &pin.0) + "\n";
        for (picoseconds, levels) in self.rows() {
            text += &time(picoseconds);
            text.extend(levels.iter().flat_map(|&level| [',', level]).chain(['\n']));
        }
        text
    }

    /// Saleae Logic 2's export, with times rounded to 1 ns.
    pub fn csv(&self) -> String {
        self.table("Time [s]", |picoseconds| format!("{:.9}", picoseconds as f64 / 1e12))
    }

    /// The pins as bits of one word, at every sample.
    pub fn samples(&self, period_ns: f64) -> Vec<u32> {
        let word = |sample| {
            (0..self.pins.len())
                .map(|pin| u32::from(self.level(pin, f64::from(sample) * period_ns) == '1') << pin)
                .sum()
        };
        (0..(self.end_ns / period_ns).round() as u32).map(word).collect()
    }

    /// A pin's voltage as a share of its swing, where `edge` gives the way covered so long after an edge.
    pub fn swing(&self, pin: usize, ns: f64, edge: impl Fn(f64) -> f64) -> f64 {
        let mut changes = self.pins[pin].1.range(..=ps(ns)).rev();
        let (mut since, &level) = changes.next().unwrap();
        for (earlier, _) in changes.take_while(|change| *change.1 == level) {
            since = earlier;
        }
        let covered = if *since == 0 { 1.0 } else { edge(ns - *since as f64 / 1000.0) };
        if level == '1' { covered } else { 1.0 - covered }
    }
}

/// Whether this is the pin `prefix`, one of that bus's bits, or with "data" a bit of any bus.
fn is_of(name: &str, prefix: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    name == prefix || stem == prefix || (prefix == "data" && stem != name)
}
