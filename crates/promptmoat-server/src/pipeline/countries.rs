//! The country of an address, from the operator's file in MaxMind's format.

use std::{net::IpAddr, path::Path};

use maxminddb::{PathElement::Key, Reader};

use crate::domain::error::{Error, Result};

/// Knows no country if there is no file.
pub(crate) struct Countries(Option<Reader<Vec<u8>>>);

impl Countries {
    pub(crate) fn open(file: Option<&Path>) -> Result<Self> {
        let Some(file) = file else { return Ok(Self(None)) };
        let bytes = std::fs::read(file).map_err(Error::io(format!("read {}", file.display())))?;
        let reader = Reader::from_source(bytes).map_err(|cause| {
            let file = file.display();
            Error::Invalid(format!("{file} is not a MaxMind database; `geoip` takes an unpacked .mmdb file ({cause})"))
        })?;
        Ok(Self(Some(reader)))
    }

    pub(crate) fn has_file(&self) -> bool {
        self.0.is_some()
    }

    /// The ISO 3166 code, such as `DE`.
    pub(crate) fn of(&self, address: IpAddr) -> Option<String> {
        let record = self.0.as_ref()?.lookup(address).ok()?;
        // MaxMind and DB-IP nest the code. Other publishers keep it at the top, where `country` may be a name instead.
        let places: [&[_]; 4] = [
            &[Key("country"), Key("iso_code")],
            &[Key("registered_country"), Key("iso_code")],
            &[Key("country_code")],
            &[Key("country")],
        ];
        let mut codes = places.into_iter().filter_map(|place| record.decode_path::<&str>(place).ok()?);
        let is_code = |code: &&str| code.len() == 2 && code.bytes().all(|byte| byte.is_ascii_alphabetic());
        codes.find(is_code).map(str::to_ascii_uppercase)
    }
}
