//! `Problem` to text `.nl`, with its `.row` and `.col` files.

use super::layout::Layout;
use super::prefix::Prefix;
use crate::diagnostic::Diagnostic;
use crate::formats::spelling::{Number, Unique};
use crate::formats::unwritable;
use crate::model::{Names, Node, Problem, Sense, SosKind, Unary};
use std::io::{self, Write};

pub struct Writer<'a> {
    problem: &'a Problem,
    layout: Layout,
    /// In the file's order; the objective follows the rows.
    row_names: Vec<String>,
    column_names: Vec<String>,
}

impl<'a> Writer<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self, Diagnostic> {
        if let Some(reason) = obstacle(problem) {
            return Err(unwritable(reason, ".nl").help("extended MPS can hold it: write a .mat file"));
        }
        let layout = Layout::of(problem);
        let names =
            |names: &Names, order: &[u32]| order.iter().map(|&entry| names.full(entry as usize)).collect::<Vec<_>>();
        let (mut rows, columns) =
            (names(&problem.row_names, &layout.rows), names(&problem.variable_names, &layout.columns));
        rows.extend(layout.has_objective.then(|| problem.objective_name.clone()));
        let mend = |name: &str| {
            if name.trim().is_empty() { "unnamed".to_owned() } else { name.replace(char::is_control, " ") }
        };
        let [row_names, column_names] =
            [rows, columns].map(|names| Unique::new(usize::MAX).spell(names.iter().map(String::as_str), mend));
        Ok(Self { problem, layout, row_names, column_names })
    }

    /// The extension and the lines of each file of names.
    pub fn names(&self) -> [(&str, &[String]); 2] {
        [("row", &self.row_names), ("col", &self.column_names)]
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let (problem, layout) = (self.problem, &self.layout);
        self.header(out)?;
        self.ordered_sets(out)?;
        let mut prefix = Prefix { problem, layout, out };
        for &node in &layout.defined {
            prefix.definition(node)?;
        }
        for (position, &row) in layout.rows.iter().enumerate() {
            writeln!(prefix.out, "C{position}")?;
            prefix.sum(0.0, problem.body(row as usize).terms)?;
        }
        if layout.has_objective {
            writeln!(prefix.out, "O0 {}", u8::from(problem.sense == Sense::Maximize))?;
            prefix.sum(problem.objective().constant, problem.objective().terms)?;
        }
        let variables = || layout.columns.iter().map(|&variable| &problem.variables[variable as usize]);
        let starts: Vec<_> =
            (0..).zip(variables()).filter_map(|(position, variable)| Some((position, variable.start()?))).collect();
        pairs(out, "x", &starts, "")?;
        bounds(out, 'r', layout.rows.iter().map(|&row| problem.rows[row as usize]).map(|row| (row.lower, row.upper)))?;
        bounds(out, 'b', variables().map(|variable| (variable.lower, variable.upper)))?;
        self.linear_parts(out)
    }

    fn header(&self, out: &mut impl Write) -> io::Result<()> {
        let (problem, layout) = (self.problem, &self.layout);
        let (variables, rows, objectives) =
            (problem.variables.len(), problem.rows.len(), u8::from(layout.has_objective));
        let equalities = problem.rows.iter().filter(|row| row.lower == row.upper).count();
        let ranges =
            problem.rows.iter().filter(|row| row.lower != row.upper && (row.upper - row.lower).is_finite()).count();
        let nonlinear = (0..rows).filter(|&row| !problem.body(row).terms.is_empty()).count();
        let [both, constraints, objective] =
            [0, 1, 2].map(|class| layout.group_sizes[2 * class] + layout.group_sizes[2 * class + 1]);
        let [_, integer_both, _, integer_constraints, _, integer_objective, _, binary, integer] = layout.group_sizes;
        // The count for objectives reaches to the last variable that is nonlinear in one.
        let objective_end = both + if objective > 0 { constraints + objective } else { 0 };
        let entries = layout.gradients[..rows].iter().map(Vec::len).sum::<usize>();
        let [row_width, column_width] = self.names().map(|(_, names)| names.iter().map(String::len).max().unwrap_or(0));
        let [shared, in_rows, in_objective] = layout.defined_counts;
        writeln!(out, "g3 1 1 0\t# written by slpc")?;
        writeln!(
            out,
            " {variables} {rows} {objectives} {ranges} {equalities}\t# variables, constraints, objectives, ranges, equalities"
        )?;
        writeln!(
            out,
            " {nonlinear} {}\t# nonlinear constraints, objectives",
            u8::from(!problem.objective().terms.is_empty())
        )?;
        writeln!(out, " 0 0\t# network constraints")?;
        writeln!(
            out,
            " {} {objective_end} {both}\t# nonlinear variables in constraints, objectives, both",
            both + constraints
        )?;
        writeln!(out, " 0 0 0 1\t# network variables, functions, arithmetic, flags")?;
        writeln!(
            out,
            " {binary} {integer} {integer_both} {integer_constraints} {integer_objective}\t# discrete variables"
        )?;
        writeln!(out, " {entries} {}\t# nonzeros in the Jacobian, the gradient", layout.gradients[rows].len())?;
        writeln!(out, " {row_width} {column_width}\t# longest names")?;
        writeln!(out, " {shared} {in_rows} {in_objective} 0 0\t# defined variables")
    }

    fn ordered_sets(&self, out: &mut impl Write) -> io::Result<()> {
        let (mut numbers, mut weights) = (Vec::new(), Vec::new());
        for (number, set) in (1..).zip(&self.problem.ordered_sets) {
            for (weight, &member) in (1..).zip(&set.members) {
                let position = self.layout.positions[member as usize];
                numbers.push((position, f64::from(if set.kind == SosKind::One { number } else { -number })));
                weights.push((position, f64::from(weight)));
            }
        }
        pairs(out, "S4 ", &numbers, " sosno")?;
        pairs(out, "S4 ", &weights, " ref")
    }

    fn linear_parts(&self, out: &mut impl Write) -> io::Result<()> {
        let (rows, gradients) = (self.problem.rows.len(), &self.layout.gradients);
        let mut counts = vec![0; self.problem.variables.len()];
        gradients[..rows].iter().flatten().for_each(|&(column, _)| counts[column as usize] += 1);
        if counts.pop().is_some() {
            writeln!(out, "k{}", counts.len())?;
        }
        counts.iter().try_fold(0usize, |total, count| writeln!(out, "{}", total + count).map(|()| total + count))?;
        for (position, &row) in self.layout.rows.iter().enumerate() {
            pairs(out, &format!("J{position} "), &gradients[row as usize], "")?;
        }
        pairs(out, "G0 ", &gradients[rows], "")
    }
}

/// What the format has no way to say.
fn obstacle(problem: &Problem) -> Option<String> {
    let used = problem.formulas.reachable(problem.all_terms());
    let in_formulas =
        problem.formulas.nodes().iter().zip(used).filter(|entry| entry.1).find_map(|(node, _)| match *node {
            Node::Unary(Unary::Erf, _) => Some("it has no `erf`".to_owned()),
            Node::Query(_) => Some("a formula asks for a figure of the last iteration".to_owned()),
            Node::Call { function, .. } => {
                Some(format!("`{}` is a user function", problem.functions[function as usize].name()))
            }
            _ => None,
        });
    let name = |variable: usize| problem.variable_names.full(variable);
    let semicontinuous = problem.variables.iter().position(|variable| variable.domain.is_semi());
    let mut is_member = vec![false; problem.variables.len()];
    let mut members = problem.ordered_sets.iter().flat_map(|set| &set.members).map(|&member| member as usize);
    let repeated = members.find(|&member| std::mem::replace(&mut is_member[member], true));
    in_formulas
        .or(semicontinuous.map(|variable| format!("`{}` is semicontinuous", name(variable))))
        .or(repeated.map(|variable| format!("`{}` is in two special ordered sets", name(variable))))
}

fn pairs(out: &mut impl Write, before: &str, pairs: &[(u32, f64)], after: &str) -> io::Result<()> {
    if !pairs.is_empty() {
        writeln!(out, "{before}{}{after}", pairs.len())?;
    }
    pairs.iter().try_for_each(|&(index, value)| writeln!(out, "{index} {}", Number(value)))
}

fn bounds(out: &mut impl Write, letter: char, bounds: impl ExactSizeIterator<Item = (f64, f64)>) -> io::Result<()> {
    if bounds.len() > 0 {
        writeln!(out, "{letter}")?;
    }
    for (lower, upper) in bounds {
        match (lower.is_finite(), upper.is_finite()) {
            (true, true) if lower == upper => writeln!(out, "4 {}", Number(lower)),
            (true, true) => writeln!(out, "0 {} {}", Number(lower), Number(upper)),
            (false, true) => writeln!(out, "1 {}", Number(upper)),
            (true, false) => writeln!(out, "2 {}", Number(lower)),
            (false, false) => writeln!(out, "3"),
        }?;
    }
    Ok(())
}
