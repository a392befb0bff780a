"""The parts of the page that a reader picks. page.js unpacks one at a time."""
