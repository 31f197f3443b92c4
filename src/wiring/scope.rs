//! The channels that `--scope` leaves.

use super::connections::Among;
use crate::capture::{Channel, Channels, path_ends_with};
use crate::support::error::{Error, Result};
use crate::support::text::{choices, list};

/// The channels in the scope whose path ends in `wanted`, and in those inside it.
pub(super) fn in_scope<'a>(channels: &'a Channels, wanted: Option<&str>) -> Result<Among<'a>> {
    let Some(wanted) = wanted else { return Ok(Among::new(channels.list.iter().collect())) };
    let scope = find_scope(channels, wanted)?;
    let is_inside = |channel: &&Channel| channels.ancestry(channel.scope).any(|outer| outer == scope);
    Ok(Among::new(channels.list.iter().filter(is_inside).collect()))
}

fn find_scope(channels: &Channels, wanted: &str) -> Result<u32> {
    let wanted = wanted.trim_matches(['.', '/']).replace('/', ".").to_lowercase();
    let scopes = 1..channels.scope_count();
    let mut found = Vec::new();
    for scope in scopes.clone() {
        let path = channels.scope_path(scope).to_lowercase();
        if path == wanted {
            return Ok(scope);
        }
        if path_ends_with(&path, &wanted) {
            found.push(scope);
        }
    }
    match found[..] {
        [only] => Ok(only),
        [] => {
            let help = choices(&wanted, "scopes", scopes.map(|scope| channels.scope_path(scope)));
            Err(Error::new(format_args!("there is no scope `{wanted}`")).with_help(help))
        }
        _ => {
            let paths = list(found.iter().map(|&scope| channels.scope_path(scope)));
            Err(Error::new(format_args!("`{wanted}` names several scopes: {paths}"))
                .with_help("Give --scope more of the path."))
        }
    }
}
