//! The long form of every diagnostic, read from the Markdown files in `codes/`.
//!
//! An entry starts with `## CODE: title`. A fence such as `slpm wrong solve -O starts=1` holds an example: the input's
//! extension, `wrong` or `right`, and the command if it is not `check`. A fence such as `csv file feeds.csv` holds a
//! file for the examples after it.

const PAGES: &[&str] = &[
    include_str!("codes/classic.md"),
    include_str!("codes/syntax.md"),
    include_str!("codes/check.md"),
    include_str!("codes/instantiate.md"),
    include_str!("codes/data.md"),
    include_str!("codes/formats.md"),
    include_str!("codes/eval.md"),
    include_str!("codes/explain.md"),
    include_str!("codes/command.md"),
    include_str!("codes/lint.md"),
];

pub struct Entry {
    pub code: &'static str,
    pub title: &'static str,
    body: &'static str,
}

#[derive(Debug, PartialEq)]
pub enum Block {
    Prose(&'static str),
    File {
        name: &'static str,
        content: &'static str,
    },
    Example {
        is_wrong: bool,
        /// The arguments that run it, with the example's file as the second.
        command: String,
        content: &'static str,
    },
}

pub fn entries() -> impl Iterator<Item = Entry> {
    PAGES.iter().flat_map(|page| entries_of(page))
}

/// In any letter case; the manual's codes also go by their number alone.
pub fn find(code: &str) -> Option<Entry> {
    let code = code.trim();
    entries().find(|entry| entry.code.eq_ignore_ascii_case(code) || entry.code[1..].trim_start_matches('-') == code)
}

fn entries_of(page: &'static str) -> impl Iterator<Item = Entry> {
    // A doc comment in an example starts with `##` too.
    let is_heading = |&start: &usize| {
        (start == 0 || page[..start].ends_with('\n')) && page[..start].matches("```").count().is_multiple_of(2)
    };
    let starts: Vec<_> = page.match_indices("## ").map(|(start, _)| start).filter(is_heading).collect();
    let ends: Vec<_> = starts.iter().copied().skip(1).chain([page.len()]).collect();
    starts.into_iter().zip(ends).filter_map(|(start, end)| {
        let (heading, body) = page[start + "## ".len()..end].split_once('\n')?;
        let (code, title) = heading.split_once(": ")?;
        Some(Entry { code, title, body })
    })
}

impl Entry {
    pub fn blocks(&self) -> impl Iterator<Item = Block> {
        let parts = self.body.split("```").enumerate().filter(|(_, part)| !part.trim().is_empty());
        parts.map(|(position, part)| if position % 2 == 0 { Block::Prose(part.trim()) } else { fenced(part) })
    }
}

fn fenced(text: &'static str) -> Block {
    let (heading, content) = text.split_once('\n').unwrap_or((text, ""));
    match heading.split_whitespace().collect::<Vec<_>>()[..] {
        [_, "file", name] => Block::File { name, content },
        [extension, verdict @ ("wrong" | "right"), ref words @ ..] => {
            let (subcommand, flags) = words.split_first().unwrap_or((&"check", &[]));
            let file = format!("model.{extension}");
            let command = [&[*subcommand, &file], flags].concat().join(" ");
            Block::Example { is_wrong: verdict == "wrong", command, content }
        }
        _ => Block::Prose(content.trim_end()),
    }
}
