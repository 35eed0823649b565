"""Problems from Python objects: values, annotated functions, black boxes and predicates."""
