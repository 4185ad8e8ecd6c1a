// The script of every page of a site: a book's, or the shelf.
import { pageData, startReading } from "./app.js";
import { Book } from "./book.js";
import { startShelf } from "./shelf.js";

const data = pageData();
if (data.manifest) startReading(new Book(data));
else startShelf(data);
