//! Linear and mixed-integer models.
