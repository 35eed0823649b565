def python(): pass
