//! Formulae as text. Only spaces separate tokens, so `a+b` is one name.

use super::{Formula, Internal, Operator, Token};
use crate::diagnostic::{Diagnostic, Span, closest};
use crate::formats::mps::matrix::{EQUALS, Matrix};
use crate::formats::spelling::{Number, Unique};

const SYMBOLS: [(&str, Token); 11] = [
    ("+", Token::Operator(Operator::Add)),
    ("-", Token::Operator(Operator::Subtract)),
    ("-", Token::Operator(Operator::Negate)),
    ("*", Token::Operator(Operator::Multiply)),
    ("/", Token::Operator(Operator::Divide)),
    ("^", Token::Operator(Operator::Power)),
    ("**", Token::Operator(Operator::Power)),
    ("(", Token::Left),
    (")", Token::Right),
    (",", Token::Comma),
    (":", Token::Colon),
];

/// A number in digits, with `D` allowed for `E` as in Fortran. Too large a number is infinite.
pub fn number(word: &str) -> Option<f64> {
    let is_in_digits =
        word.trim_start_matches(['+', '-']).starts_with(|first: char| first.is_ascii_digit() || first == '.');
    is_in_digits.then(|| word.parse().or_else(|_| word.replace(['D', 'd'], "e").parse()).ok()).flatten()
}

fn symbol(word: &str) -> Option<Token> {
    SYMBOLS.iter().find(|entry| entry.0 == word).map(|entry| entry.1)
}

/// Whether a formula would take `word` for a name.
pub fn is_name(word: &str) -> bool {
    word != EQUALS && symbol(word).is_none() && number(word).is_none()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Word {
    Token(Token),
    /// A name that the matrix does not have.
    Unknown,
}

impl Matrix {
    /// The meaning of `word`, given the tokens before it and whether a left bracket follows.
    pub fn classify(&mut self, word: &str, before: &[(Token, Option<Span>)], is_called: bool) -> Word {
        let token = symbol(word).or_else(|| number(word).map(Token::Constant)).or_else(|| match before {
            _ if is_called => {
                self.functions.find(word).map(Token::User).or_else(|| Internal::named(word).map(Token::Internal))
            }
            [.., (Token::Colon, _)] => Some(match self.texts.find(word) {
                Some(text) => Token::Text(text),
                None => Token::String(self.strings.find_or_push(word, || ())),
            }),
            _ if wants_row(before) => self.rows.find(word).map(Token::Row),
            _ => (self.columns.find(word).map(Token::Column))
                .or_else(|| self.arrays.find(word).map(Token::Array))
                .or_else(|| self.texts.find(word).map(Token::Text)),
        });
        token.map_or(Word::Unknown, Word::Token)
    }

    /// Parses the words after a formula's `=`. `unknown` decides about an operand that the matrix does not have.
    pub fn parse_formula(
        &mut self,
        words: &[(&str, Option<Span>)],
        mut unknown: impl FnMut(&mut Self, &str, Option<Span>) -> Result<Token, Diagnostic>,
    ) -> Result<Formula, Diagnostic> {
        let mut tokens = Vec::with_capacity(words.len());
        for (position, &(word, span)) in words.iter().enumerate() {
            let is_called = words.get(position + 1).is_some_and(|next| next.0 == "(");
            let refuse = |code, message: String| Err(Diagnostic::error(code, message).at(span, "here"));
            let token = match self.classify(word, &tokens, is_called) {
                _ if word == EQUALS => return refuse("E-12011", "a formula has a second `=`".to_owned()),
                Word::Token(Token::Constant(value)) if value.is_infinite() => {
                    return refuse("E-12011", format!("`{word}` is too large a number"));
                }
                Word::Token(token) => token,
                Word::Unknown if is_called => return Err(self.unknown_function(word, span)),
                Word::Unknown if wants_row(&tokens) => return refuse("E0510", format!("there is no row `{word}`")),
                Word::Unknown => unknown(self, word, span)?,
            };
            tokens.push((token, span));
        }
        Formula::from_infix(&tokens)
    }

    fn unknown_function(&self, name: &str, span: Option<Span>) -> Diagnostic {
        let help = match closest(name, Internal::all().map(|entry| entry.0).chain(self.functions.names())) {
            _ if self.columns.find(name).is_some() => format!("to multiply, write `{name} * (`"),
            Some(candidate) => format!("did you mean `{candidate}`?"),
            None => "a user function needs a UF record in SLPDATA".to_owned(),
        };
        Diagnostic::error("E-12014", format!("unrecognized function `{name}`")).at(span, "here").help(help)
    }
}

fn wants_row(before: &[(Token, Option<Span>)]) -> bool {
    matches!(before, [.., (Token::Internal(function), _), (Token::Left, _)] if function.takes_row())
}

/// The names under which a matrix is written: its own where the format allows them.
pub struct Spelling<'a> {
    matrix: &'a Matrix,
    pub rows: Vec<String>,
    /// Columns, then arrays, since formulae cannot tell them apart.
    operands: Vec<String>,
}

impl<'a> Spelling<'a> {
    /// `mend` makes a name fit the format, and leaves a fitting one as it is.
    pub fn new(matrix: &'a Matrix, mend: impl Fn(&str) -> String, width: usize) -> Self {
        let mend_operand = |name: &str| if name == EQUALS { name.to_owned() } else { mend(name) };
        let rows = Unique::new(width).spell(matrix.rows.names(), &mend);
        let operands = Unique::new(width).spell(matrix.columns.names().chain(matrix.arrays.names()), mend_operand);
        Self { matrix, rows, operands }
    }

    pub fn column(&self, column: u32) -> &str {
        &self.operands[column as usize]
    }

    pub fn array(&self, array: u32) -> &str {
        &self.operands[self.matrix.columns.len() + array as usize]
    }

    /// `factor` times `formula`, without the leading `=`.
    pub fn formula(&self, factor: f64, formula: &Formula) -> String {
        let words: Vec<_> = formula.to_infix().into_iter().map(|token| self.token(token)).collect();
        let (text, top) = (words.join(" "), formula.steps()[formula.steps().len() - 1].token);
        match top {
            _ if factor == 1.0 => text,
            Token::Operator(Operator::Add | Operator::Subtract | Operator::Negate) => {
                format!("{} * ( {text} )", Number(factor))
            }
            _ => format!("{} * {text}", Number(factor)),
        }
    }

    fn token(&self, token: Token) -> String {
        match token {
            Token::Constant(value) => return Number(value).to_string(),
            Token::Column(column) => self.column(column),
            Token::Row(row) => &self.rows[row as usize],
            Token::Array(array) => self.array(array),
            Token::Text(text) => self.matrix.texts.name(text),
            Token::String(string) => self.matrix.strings.name(string),
            Token::Internal(function) => function.name(),
            Token::User(function) => self.matrix.functions.name(function),
            _ => SYMBOLS.iter().find(|entry| entry.1 == token).map_or("", |entry| entry.0),
        }
        .to_owned()
    }
}
