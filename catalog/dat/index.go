package dat

// An Index finds images in lists by their checksums.
type Index struct{ hits map[string][]Hit }

// A Hit is an image that a file equals.
type Hit struct {
	*Image
	// List names its list, and By the strongest checksum that both have.
	List, By string
}

func (c Checksums) strongestFirst() [4]string { return [4]string{c.SHA256, c.SHA1, c.MD5, c.CRC32} }

// NewIndex indexes lists.
func NewIndex(lists []*List) *Index {
	index := &Index{map[string][]Hit{}}
	for _, list := range lists {
		for i := range list.Images {
			for _, sum := range list.Images[i].strongestFirst() {
				if sum != "" {
					index.hits[sum] = append(index.hits[sum], Hit{Image: &list.Images[i], List: list.Name})
				}
			}
		}
	}
	return index
}

// Find returns the images that agree with a file in the strongest checksum that
// both have. A CRC counts only together with the size.
func (x *Index) Find(file Checksums) (hits []Hit) {
	ours := file.strongestFirst()
	for rank, sum := range ours {
		for _, hit := range x.hits[sum] {
			decided := false
			for stronger, theirs := range hit.strongestFirst() {
				decided = decided || stronger < rank && theirs != "" && ours[stronger] != ""
			}
			if hit.By = [4]string{"SHA-256", "SHA-1", "MD5", "CRC-32"}[rank]; !decided && (hit.By != "CRC-32" || hit.Size == file.Size) {
				hits = append(hits, hit)
			}
		}
	}
	return hits
}
