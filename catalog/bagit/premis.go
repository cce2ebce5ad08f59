package bagit

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"halftrack/catalog"
)

// These types are the part of PREMIS 3.0 that a disk's history needs, with the
// elements in the order that its schema demands.
type (
	premisDocument struct {
		XMLName  xml.Name       `xml:"http://www.loc.gov/premis/v3 premis"`
		Instance string         `xml:"xmlns:xsi,attr"`
		Schema   string         `xml:"xsi:schemaLocation,attr"`
		Version  string         `xml:"version,attr"`
		Objects  []premisObject `xml:"object"`
		Events   []premisEvent  `xml:"event"`
		Agents   []premisAgent  `xml:"agent"`
	}
	premisObject struct {
		Category        string                 `xml:"xsi:type,attr"`
		IdentifierType  string                 `xml:"objectIdentifier>objectIdentifierType"`
		Identifier      string                 `xml:"objectIdentifier>objectIdentifierValue"`
		Characteristics *premisCharacteristics `xml:"objectCharacteristics"`
		OriginalName    string                 `xml:"originalName,omitempty"`
		Relationship    *premisRelationship    `xml:"relationship"`
	}
	premisCharacteristics struct {
		Composition int    `xml:"compositionLevel"`
		Algorithm   string `xml:"fixity>messageDigestAlgorithm"`
		Digest      string `xml:"fixity>messageDigest"`
		Size        int64  `xml:"size"`
		Format      string `xml:"format>formatDesignation>formatName"`
	}
	premisRelationship struct {
		Type           string `xml:"relationshipType"`
		SubType        string `xml:"relationshipSubType"`
		IdentifierType string `xml:"relatedObjectIdentifier>relatedObjectIdentifierType"`
		Identifier     string `xml:"relatedObjectIdentifier>relatedObjectIdentifierValue"`
	}
	premisEvent struct {
		IdentifierType string            `xml:"eventIdentifier>eventIdentifierType"`
		Identifier     string            `xml:"eventIdentifier>eventIdentifierValue"`
		Type           string            `xml:"eventType"`
		Time           string            `xml:"eventDateTime"`
		Detail         string            `xml:"eventDetailInformation>eventDetail"`
		Outcome        string            `xml:"eventOutcomeInformation>eventOutcome"`
		Agents         []premisAgentLink `xml:"linkingAgentIdentifier"`
		ObjectType     string            `xml:"linkingObjectIdentifier>linkingObjectIdentifierType"`
		Object         string            `xml:"linkingObjectIdentifier>linkingObjectIdentifierValue"`
	}
	premisAgentLink struct {
		IdentifierType string `xml:"linkingAgentIdentifierType"`
		Identifier     string `xml:"linkingAgentIdentifierValue"`
		Role           string `xml:"linkingAgentRole"`
	}
	premisAgent struct {
		IdentifierType string `xml:"agentIdentifier>agentIdentifierType"`
		Identifier     string `xml:"agentIdentifier>agentIdentifierValue"`
		Name           string `xml:"agentName"`
		Type           string `xml:"agentType"`
	}
)

// local is the type of every identifier: they mean something only in the bag.
const local = "local"

// eventTypes maps events to the Library of Congress's vocabulary of preservation event types.
var eventTypes = map[catalog.EventKind]string{
	catalog.EventCreated: "creation", catalog.EventCaptured: "imaging", catalog.EventImported: "ingestion", catalog.EventAttached: "ingestion",
	catalog.EventEdited: "metadata modification", catalog.EventIdentified: "metadata modification",
	catalog.EventMerged: "modification", catalog.EventUnmerged: "modification", catalog.EventDecoded: "migration",
	catalog.EventVerified: "fixity check", catalog.EventRepaired: "recovery", catalog.EventCompressed: "compression",
	catalog.EventRemoved: "deaccession", catalog.EventRestored: "accession",
}

// premis describes a disk as a representation made of its files, with its history.
func premis(r *catalog.Record) ([]byte, error) {
	disk := cmp.Or(r.Identifier, fmt.Sprintf("disk %d", r.ID))
	doc := premisDocument{
		Instance: "http://www.w3.org/2001/XMLSchema-instance", Version: "3.0",
		Schema:  "http://www.loc.gov/premis/v3 https://www.loc.gov/standards/premis/v3/premis-v3-0.xsd",
		Objects: []premisObject{{Category: "representation", IdentifierType: local, Identifier: disk, OriginalName: r.Title}},
	}
	for _, f := range r.Files() {
		doc.Objects = append(doc.Objects, fileObject(f, disk))
	}
	for i, e := range r.Events() {
		event := premisEvent{
			IdentifierType: local, Identifier: fmt.Sprintf("%s, event %d", disk, i+1), Type: cmp.Or(eventTypes[e.Kind], "modification"),
			Time: e.Time.UTC().Format(time.RFC3339), Detail: strings.TrimSuffix(string(e.Kind)+": "+e.Detail, ": "),
			Outcome: "success", ObjectType: local, Object: disk,
		}
		if e.Failed {
			event.Outcome = "fail"
		}
		doc.link(&event, e.By, "person", "implementer")
		doc.link(&event, e.Software, "software", "executing program")
		doc.Events = append(doc.Events, event)
	}
	data, err := xml.MarshalIndent(doc, "", "  ")
	return append(append([]byte(xml.Header), data...), '\n'), err
}

func fileObject(f catalog.File, disk string) premisObject {
	characteristics := &premisCharacteristics{Algorithm: "SHA-256", Digest: f.SHA256, Size: f.Size}
	characteristics.Format = cmp.Or(strings.ToUpper(strings.TrimPrefix(path.Ext(f.Path), ".")), "unknown")
	if slices.Contains([]string{"GZ", "ZIP", "7Z", "XZ"}, characteristics.Format) {
		characteristics.Composition = 1
	}
	return premisObject{
		Category: "file", IdentifierType: local, Identifier: f.Path, Characteristics: characteristics,
		Relationship: &premisRelationship{"structural", "is included in", local, disk},
	}
}

// link names an agent of an event, if it has a name, and lists each agent once.
func (doc *premisDocument) link(event *premisEvent, name, kind, role string) {
	if name == "" {
		return
	}
	agent := premisAgent{local, kind + ": " + name, name, kind}
	if !slices.Contains(doc.Agents, agent) {
		doc.Agents = append(doc.Agents, agent)
	}
	event.Agents = append(event.Agents, premisAgentLink{local, agent.Identifier, role})
}
