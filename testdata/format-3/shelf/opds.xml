<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xmlns:dc="http://purl.org/dc/terms/" xmlns:opds="http://opds-spec.org/2010/catalog" xmlns:opensearch="http://a9.com/-/spec/opensearch/1.1/">
<id>urn:uuid:fc49dd80-6a03-59ba-8a80-d571411a3d97</id>
<title>Library</title>
<updated>2023-11-14T22:13:20Z</updated>
<author><name>Library</name></author>
<opensearch:totalResults>2</opensearch:totalResults>
<opensearch:itemsPerPage>100</opensearch:itemsPerPage>
<link rel="self" href="https://example.com/opds.xml" type="application/atom+xml;profile=opds-catalog;kind=acquisition"/>
<link rel="start" href="opds.xml" type="application/atom+xml;profile=opds-catalog;kind=acquisition"/>
<link rel="alternate" href="index.html" type="text/html"/>
<link rel="http://opds-spec.org/facet" href="webpub-site/series/de6ede82252b06ab.xml" type="application/atom+xml;profile=opds-catalog;kind=acquisition" title="The Paper Boat" opds:facetGroup="Series"/>
<entry>
  <id>urn:uuid:3aa47bb9-a2ab-581c-9be3-ff0179b33075</id>
  <title>Boat_01</title>
  <updated>2023-11-14T22:13:20Z</updated>
  <dc:identifier>urn:uuid:8ff09556-ec69-832b-bd4b-e40f4c994dbc</dc:identifier>
  <link rel="http://opds-spec.org/acquisition/open-access" href="Boat/Boat_01/webpub-site/Boat_01.cbz" type="application/vnd.comicbook+zip" title="Download CBZ (19.9 kB)" length="19883"/>
  <link rel="http://opds-spec.org/acquisition/open-access" href="Boat/Boat_01/manifest.json" type="application/divina+json"/>
  <link rel="http://opds-spec.org/acquisition/open-access" href="Boat/Boat_01/manifest.json" type="application/webpub+json"/>
  <link rel="alternate" href="Boat/Boat_01/index.html" type="text/html" title="Read here"/>
  <link rel="http://opds-spec.org/image" href="Boat/Boat_01/1.png" type="image/png"/>
  <link rel="http://opds-spec.org/image/thumbnail" href="Boat/Boat_01/webpub-site/cover.jpg" type="image/jpeg"/>
  <link rel="related" href="webpub-site/series/de6ede82252b06ab.xml" type="application/atom+xml;profile=opds-catalog;kind=acquisition" title="The Paper Boat"/>
</entry>
<entry>
  <id>urn:uuid:37386461-1184-531d-a35a-6b155ab026ec</id>
  <title>The Sea</title>
  <updated>2023-11-14T22:13:20Z</updated>
  <dc:identifier>urn:uuid:f4311aa4-117a-8871-ba69-ac5cafc2eada</dc:identifier>
  <link rel="http://opds-spec.org/acquisition/open-access" href="Boat/Boat_02/webpub-site/Boat_02.cbz" type="application/vnd.comicbook+zip" title="Download CBZ (30.0 kB)" length="29960"/>
  <link rel="http://opds-spec.org/acquisition/open-access" href="Boat/Boat_02/manifest.json" type="application/divina+json"/>
  <link rel="http://opds-spec.org/acquisition/open-access" href="Boat/Boat_02/manifest.json" type="application/webpub+json"/>
  <link rel="alternate" href="Boat/Boat_02/index.html" type="text/html" title="Read here"/>
  <link rel="http://opds-spec.org/image" href="Boat/Boat_02/1.png" type="image/png"/>
  <link rel="http://opds-spec.org/image/thumbnail" href="Boat/Boat_02/webpub-site/cover.jpg" type="image/jpeg"/>
  <link rel="related" href="webpub-site/series/de6ede82252b06ab.xml" type="application/atom+xml;profile=opds-catalog;kind=acquisition" title="The Paper Boat"/>
</entry>
</feed>
