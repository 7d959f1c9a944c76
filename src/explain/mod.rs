//! Why a solve gave no answer.
