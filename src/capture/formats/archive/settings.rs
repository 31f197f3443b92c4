//! A session's settings, which are lines of `key=value`.

use std::collections::BTreeMap;

use crate::capture::limits::within;
use crate::support::error::Result;

const MAX_NUMBERED: usize = 1024;

pub(crate) struct SessionSettings(pub String);

impl SessionSettings {
    fn all(&self) -> impl Iterator<Item = (&str, &str)> {
        let pairs = self.0.split(['\r', '\n']).filter_map(|line| line.split_once('='));
        pairs.map(|(key, value)| (key.trim(), value.trim()))
    }

    pub fn get(&self, wanted: &str) -> Option<&str> {
        let (_, value) = self.all().find(|&(key, _)| key == wanted)?;
        Some(value)
    }

    /// The values of the keys such as `probe3`, by their numbers.
    pub fn numbered(&self, stem: &str) -> Result<BTreeMap<usize, &str>> {
        let mut values = BTreeMap::new();
        for (key, value) in self.all() {
            if let Some(Ok(number)) = key.strip_prefix(stem).map(str::parse) {
                values.insert(number, value);
            }
        }
        within("the number of channels", values.len(), MAX_NUMBERED)?;
        Ok(values)
    }
}
