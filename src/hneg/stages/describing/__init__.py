"""The stages after the verdict. Each starts from the fitted model, and no other stage needs it."""
