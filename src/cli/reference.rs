//! The subcommands that describe the program itself.

use super::Exit;
use super::arguments::Arguments;
use super::session::{Failure, Session};
use crate::controls::{self, Control};
use crate::diagnostic::catalogue::{self, Block, Entry};
use crate::report::{Style, Table, write_table};
use clap::CommandFactory;
use clap_mangen::Man;
use std::io::{self, Write};

fn print(session: &Session, write: impl FnOnce(&mut dyn Write, Style) -> io::Result<()>) -> Result<Exit, Failure> {
    session.console.print(write)?;
    Ok(Exit::Success)
}

pub fn options(name: Option<&str>, session: &mut Session) -> Result<Exit, Failure> {
    match name.map(controls::find).transpose().map_err(Failure::Usage)? {
        Some(control) => print(session, |writer, style| write_control(control, style, writer)),
        None => print(session, |writer, style| write_controls(style, writer)),
    }
}

fn write_control(control: &Control, style: Style, writer: &mut dyn Write) -> io::Result<()> {
    writeln!(writer, "{}: {}", style.bold(control.name), control.help)?;
    writeln!(writer, "  default  {}", control.default())?;
    writeln!(writer, "  takes    {}", control.accepted())?;
    writeln!(writer, "  method   {}", control.methods.name())?;
    controls::bits::of(control.name).iter().try_for_each(|(value, help)| writeln!(writer, "  {value:>6}   {help}"))
}

fn write_controls(style: Style, writer: &mut dyn Write) -> io::Result<()> {
    for topic in controls::ALL.chunk_by(|a, b| a.topic == b.topic) {
        let row = |it: &Control| [it.name, &it.default(), it.methods.name(), it.help].map(Into::into).to_vec();
        let table = Table::new(topic[0].topic, &["name", "default", "method", "meaning"], 1, topic.iter().map(row));
        writeln!(writer, "{}", style.bold(&table.name))?;
        write_table(&table, "  ", style, writer)?;
        writeln!(writer)?;
    }
    writeln!(
        writer,
        "Names take any letter case, and may start with XSLP_. `slpc options NAME` shows what one accepts."
    )
}

pub fn explain(code: Option<&str>, session: &mut Session) -> Result<Exit, Failure> {
    let Some(code) = code else {
        let line = |writer: &mut dyn Write, entry: Entry| writeln!(writer, "{:8} {}", entry.code, entry.title);
        return print(session, |writer, _| catalogue::entries().try_for_each(|entry| line(writer, entry)));
    };
    let unknown = || Failure::Usage(format!("there is no code `{code}`; `slpc explain` lists them"));
    let entry = catalogue::find(code).ok_or_else(unknown)?;
    print(session, |writer, style| write_entry(&entry, style, writer))
}

fn write_entry(entry: &Entry, style: Style, writer: &mut dyn Write) -> io::Result<()> {
    writeln!(writer, "{}", style.bold(&format!("{}: {}", entry.code, entry.title)))?;
    for block in entry.blocks() {
        let (heading, content) = match block {
            Block::Prose(text) => {
                writeln!(writer, "\n{text}")?;
                continue;
            }
            Block::File { name, content } => (format!("With {name}:"), content),
            Block::Example { is_wrong, command, content } => {
                (format!("{}, with `slpc {command}`:", if is_wrong { "Wrong" } else { "Right" }), content)
            }
        };
        writeln!(writer, "\n{}", style.bold(&heading))?;
        content.lines().try_for_each(|line| writeln!(writer, "    {line}"))?;
    }
    Ok(())
}

pub fn completions(shell: clap_complete::Shell, session: &mut Session) -> Result<Exit, Failure> {
    // Into memory first, since the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "slpc", &mut script);
    print(session, |writer, _| writer.write_all(&script))
}

/// One page, with a section for each subcommand.
pub fn man(session: &mut Session) -> Result<Exit, Failure> {
    let command = Arguments::command().disable_help_subcommand(true);
    print(session, |writer, _| {
        let page = Man::new(command.clone());
        page.render_title(writer)?;
        page.render_name_section(writer)?;
        page.render_synopsis_section(writer)?;
        page.render_options_section(writer)?;
        for subcommand in command.get_subcommands() {
            let name = format!("slpc {}", subcommand.get_name());
            let page = Man::new(subcommand.clone().bin_name(&name).disable_help_flag(true));
            let mut section = Vec::new();
            page.render_synopsis_section(&mut section)?;
            page.render_description_section(&mut section)?;
            page.render_options_section(&mut section)?;
            writeln!(writer, ".SH \"{}\"", name.to_uppercase())?;
            writer.write_all(without_headings(&String::from_utf8_lossy(&section)).as_bytes())?;
        }
        let mut notes = Vec::new();
        page.render_extra_section(&mut notes)?;
        write!(writer, ".SH NOTES\n{}", without_headings(&String::from_utf8_lossy(&notes)))
    })
}

fn without_headings(roff: &str) -> String {
    roff.lines().flat_map(|line| [if line.starts_with(".SH") { ".PP" } else { line }, "\n"]).collect()
}
