"""The paper's experiments and some classical results, on the public interface. Writes docs/validation.md."""
