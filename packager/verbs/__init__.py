"""The steps behind each public function for one book."""
