//! Data as program text, so that it reads back as the same data and as nothing else.

use super::error::{Error, error_of_failure};
use super::options::{Options, budget};
use crate::program::Dialect;
use crate::syntax::{quote, substitute, write_name};

impl Dialect {
    /// Writes a string, with its quotes and escapes.
    pub fn write_string(self, text: &str, out: &mut String) {
        quote(text, '"', self, out);
    }

    /// Writes the name of a constant or a function, in quotes unless it is a word.
    pub fn write_name(self, name: &str, out: &mut String) {
        write_name(name, self, out);
    }

    /// The query with terms in the place of some variables. Each value is the name of a variable that the query has,
    /// with the text of a term. Only the limits of the options count.
    ///
    /// ```
    /// use skepsis::{Dialect, Options};
    ///
    /// let mut name = String::new();
    /// Dialect::Asp.write_string("a \"b\"", &mut name);
    /// let query = Dialect::Asp.substitute(r#"p(N, "N", M)"#, &[("N".into(), name)], &Options::default())?;
    /// assert_eq!(query, r#"p("a \"b\"", "N", M)"#);
    /// # Ok::<(), skepsis::Error>(())
    /// ```
    pub fn substitute(self, query: &str, values: &[(String, String)], options: &Options) -> Result<String, Error> {
        substitute(query, values, self, &budget(options)).map_err(error_of_failure)
    }
}
