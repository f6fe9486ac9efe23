"""Reports as Word and PDF files, and as pages to preview. Qt measures and paints them."""
