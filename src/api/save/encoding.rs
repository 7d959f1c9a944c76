//! The bytes of a save file, as docs/command.md lays them out. Every release reads every earlier version.

use super::Fingerprint;
use crate::model::Checkpoint;

pub const MAGIC: &[u8] = b"SLPCSAVE";
const VERSION: u32 = 1;

#[derive(Debug, PartialEq)]
pub struct Saved {
    pub model: String,
    pub fingerprint: Fingerprint,
    pub checkpoint: Checkpoint,
}

#[derive(Debug, PartialEq)]
pub enum Unreadable {
    Foreign,
    Damaged,
    Version(u32),
}

pub fn encode(model: &str, fingerprint: Fingerprint, checkpoint: &Checkpoint) -> Vec<u8> {
    let mut writer = Writer(MAGIC.to_vec());
    [VERSION, fingerprint.names, fingerprint.numbers].iter().for_each(|word| writer.0.extend(word.to_le_bytes()));
    writer.text(model);
    [checkpoint.iterations, checkpoint.starts, checkpoint.nodes].into_iter().for_each(|count| writer.count(count));
    writer.vector(&checkpoint.values);
    writer.vector(&checkpoint.incumbent);
    writer.count(checkpoint.state.len());
    for (name, vector) in &checkpoint.state {
        writer.text(name);
        writer.vector(vector);
    }
    let checksum = crc32fast::hash(&writer.0);
    writer.0.extend(checksum.to_le_bytes());
    writer.0
}

pub fn decode(bytes: &[u8]) -> Result<Saved, Unreadable> {
    if !bytes.starts_with(MAGIC) {
        return Err(Unreadable::Foreign);
    }
    let (content, checksum) = bytes.split_last_chunk().ok_or(Unreadable::Damaged)?;
    if crc32fast::hash(content) != u32::from_le_bytes(*checksum) {
        return Err(Unreadable::Damaged);
    }
    let mut reader = Reader(content.get(MAGIC.len()..).ok_or(Unreadable::Damaged)?);
    match reader.word().ok_or(Unreadable::Damaged)? {
        VERSION => reader.saved().ok_or(Unreadable::Damaged),
        version => Err(Unreadable::Version(version)),
    }
}

struct Writer(Vec<u8>);

impl Writer {
    fn count(&mut self, count: usize) {
        self.0.extend((count as u64).to_le_bytes());
    }

    fn text(&mut self, text: &str) {
        self.count(text.len());
        self.0.extend(text.as_bytes());
    }

    fn vector(&mut self, vector: &[f64]) {
        self.count(vector.len());
        self.0.extend(vector.iter().flat_map(|value| value.to_le_bytes()));
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn saved(&mut self) -> Option<Saved> {
        let fingerprint = Fingerprint { names: self.word()?, numbers: self.word()? };
        let model = self.text()?;
        let checkpoint = Checkpoint {
            iterations: self.count()?,
            starts: self.count()?,
            nodes: self.count()?,
            values: self.point()?,
            incumbent: self.point()?,
            state: (0..self.count()?).map(|_| Some((self.text()?, self.vector()?))).collect::<Option<_>>()?,
        };
        self.0.is_empty().then_some(Saved { model, fingerprint, checkpoint })
    }

    fn bytes(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn word(&mut self) -> Option<u32> {
        Some(u32::from_le_bytes(self.bytes(4)?.try_into().ok()?))
    }

    /// Small enough to be added to without overflow.
    fn count(&mut self) -> Option<usize> {
        usize::try_from(u64::from_le_bytes(self.bytes(8)?.try_into().ok()?)).ok().filter(|&it| it < usize::MAX / 8)
    }

    fn text(&mut self) -> Option<String> {
        let length = self.count()?;
        String::from_utf8(self.bytes(length)?.to_vec()).ok()
    }

    fn vector(&mut self) -> Option<Vec<f64>> {
        let length = self.count()?;
        Some(self.bytes(8 * length)?.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect())
    }

    /// A point that ran off to infinity is no place to go on from.
    fn point(&mut self) -> Option<Vec<f64>> {
        self.vector().map(|point| if point.iter().all(|value| value.is_finite()) { point } else { Vec::new() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> (Saved, Vec<u8>) {
        let state = [("step_bounds".to_owned(), vec![f64::INFINITY, 0.5])].into();
        let checkpoint =
            Checkpoint { values: vec![0.1, -2.0], incumbent: vec![], iterations: 7, starts: 2, nodes: 3, state };
        let saved = Saved { model: "é.slpm".into(), fingerprint: Fingerprint { names: 1, numbers: 2 }, checkpoint };
        let bytes = encode(&saved.model, saved.fingerprint, &saved.checkpoint);
        (saved, bytes)
    }

    fn with_fresh_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
        bytes.truncate(bytes.len() - 4);
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    #[test]
    fn a_checkpoint_comes_back_exactly() {
        let (saved, bytes) = sample();
        assert_eq!(decode(&bytes), Ok(saved));
    }

    #[test]
    fn every_cut_and_every_changed_byte_is_noticed() {
        let (saved, bytes) = sample();
        for position in 0..bytes.len() {
            assert!(decode(&bytes[..position]).is_err());
            let mut changed = bytes.clone();
            changed[position] ^= 0x90;
            assert!(decode(&changed).is_err());
            // Wrong lengths under a right checksum must not be trusted either.
            assert!(position >= bytes.len() - 4 || decode(&with_fresh_checksum(changed)).as_ref() != Ok(&saved));
        }
    }

    #[test]
    fn a_later_version_is_named() {
        let (_, mut bytes) = sample();
        bytes[MAGIC.len()] = 9;
        assert_eq!(decode(&with_fresh_checksum(bytes)), Err(Unreadable::Version(9)));
    }
}
