//! Patterns such as `U_%-8s`, from which the rows and columns of a linearisation are named.

#[derive(Clone, Copy, Debug)]
pub struct NameFormat<'a> {
    before: &'a str,
    width: usize,
    after: &'a str,
}

impl<'a> NameFormat<'a> {
    pub fn parse(pattern: &'a str) -> Option<Self> {
        let (before, rest) = pattern.split_once('%')?;
        let (width, after) = rest.split_once('s')?;
        let digits = width.trim_start_matches(['-', '.']);
        let width = if width.is_empty() { usize::MAX } else { digits.parse().ok().filter(|&width| width > 0)? };
        (!after.contains('%') && !pattern.contains(char::is_whitespace)).then_some(Self { before, width, after })
    }

    /// A width cuts `name` short and never pads it, since a name holds no spaces.
    pub fn apply(self, name: &str, offset: usize) -> String {
        let part: String = name.chars().skip(offset).take(self.width).collect();
        format!("{}{part}{}", self.before, self.after)
    }
}
